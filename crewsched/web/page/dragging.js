// Dragging with any pointer. A target is an element with `target` among its properties and the class "target".

import { make } from "../shared/dom.js";

const SLACK_PX = 5;
const EDGE_PX = 36;

// Follows the pointer from a press. `words` says what a drop on a target would do, and `drop` does it.
export function drag(press, scroller, words, drop) {
  const ghost = make("div", "ghost");
  const ended = new AbortController();
  let [pointer, over] = [null, null];
  const targetUnder = () => document.elementFromPoint(pointer.clientX, pointer.clientY)?.closest(".target") ?? null;

  // Near its edge, the list scrolls on for as long as the pointer stays.
  function follow() {
    if (ended.signal.aborted) return;
    const box = scroller.getBoundingClientRect();
    const [above, below] = [box.top + EDGE_PX - pointer.clientY, pointer.clientY - box.bottom + EDGE_PX / 2];
    const isNear = pointer.clientX > box.left && pointer.clientX < box.right && Math.max(above, below) < 2 * EDGE_PX;
    if (isNear) scroller.scrollTop += (Math.max(0, below) - Math.max(0, above)) / 2;
    over?.classList.remove("over");
    over = targetUnder();
    over?.classList.add("over");
    [ghost.textContent, ghost.dataset.verdict] = words(over ? over.target : undefined);
    ghost.style.translate = `${Math.min(pointer.clientX + 14, innerWidth - ghost.offsetWidth - 8)}px ${pointer.clientY + 16}px`;
    requestAnimationFrame(follow);
  }

  function end() {
    ended.abort();
    ghost.remove();
    over?.classList.remove("over");
    document.body.classList.remove("dragging");
  }

  const on = (name, listener) => addEventListener(name, listener, { signal: ended.signal });
  on("pointermove", (event) => {
    const hasBegun = Boolean(pointer);
    if (!hasBegun && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < SLACK_PX) return;
    pointer = event;
    if (hasBegun) return;
    document.body.append(ghost);
    document.body.classList.add("dragging");
    follow();
  });
  on("pointerup", () => {
    const target = pointer && targetUnder();
    end();
    if (target) drop(target.target);
  });
  on("pointercancel", end);
  on("keydown", (event) => event.key === "Escape" && end());
}

export function asTarget(element, target) {
  element.classList.add("target");
  element.target = target;
  return element;
}
