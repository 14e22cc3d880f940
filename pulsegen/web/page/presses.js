// A double click is one press, wherever its second half lands. So is Enter twice.

const DOUBLE_MS = 700; // systems allow 500, and a slow hand takes longer
const SAME_PLACE_PX = 8;

export function takeSinglePresses() {
  let last = null;

  function isSecondHalf(click, button) {
    if (click.detail > 1) return true;
    if (!last || click.timeStamp - last.click.timeStamp > DOUBLE_MS) return false;
    const distance = Math.hypot(click.clientX - last.click.clientX, click.clientY - last.click.clientY);
    return button === last.button || (click.detail > 0 && distance < SAME_PLACE_PX);
  }

  // A button that can't be used says so with aria-disabled, since a disabled one would drop the keyboard's focus.
  function screen(click) {
    const button = click.target.closest("button");
    if (!button) return;
    if (button.ariaDisabled === "true" || isSecondHalf(click, button)) {
      click.preventDefault();
      click.stopPropagation();
    } else {
      last = { click, button };
    }
  }

  document.addEventListener("click", screen, { capture: true });
  document.addEventListener("input", () => (last = null)); // another name makes another mark
  // The second half must not take the focus from a question that the first has opened.
  document.addEventListener("mousedown", (down) => down.detail > 1 && !down.target.matches("input") && down.preventDefault());
}
