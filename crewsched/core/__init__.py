"""What every package needs: errors, clock times, the time budget and the kernel decorator."""
