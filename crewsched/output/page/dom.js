// The report joins these modules into one script, so no two may have a name in common, and each import has one line.
export const byId = (id) => document.getElementById(id);
export const collator = new Intl.Collator(undefined, { numeric: true });

// Children are added as nodes or as text, never as markup.
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}
