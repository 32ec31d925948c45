"""Tables, TODS, the workbook, the report and plots."""
