// A button prints only its own papers, and so does a link that ends in #print-cards or the like.
// The browser's own command prints the report.
for (const button of document.querySelectorAll("[data-prints]")) {
  button.addEventListener("click", () => {
    document.body.dataset.printing = button.dataset.prints;
    print();
  });
  if (location.hash === `#print-${button.dataset.prints}`) addEventListener("load", () => button.click());
}
addEventListener("afterprint", () => delete document.body.dataset.printing);
