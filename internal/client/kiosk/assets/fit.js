// Makes a warning's text as large as its sheet allows.

const fitted = new WeakMap();

export function fit(sheet) {
  const text = sheet.firstElementChild;
  const { width, height } = sheet.getBoundingClientRect();
  const situation = `${width} ${height} ${text.textContent}`;
  if (fitted.get(sheet) === situation) return;
  fitted.set(sheet, situation);

  const side = Math.min(width, height);
  const ample = side / 10;
  // Each of these is worse than the one before, and is taken only if it makes small
  // text much larger: whole words, broken words, and lines side by side.
  const layouts = [
    { overflowWrap: "normal", columnWidth: "" },
    { overflowWrap: "", columnWidth: "" },
    { overflowWrap: "", columnWidth: "12em" },
    { overflowWrap: "", columnWidth: "4em" },
  ];
  let best = { size: 0 };
  for (const layout of layouts) {
    Object.assign(text.style, layout);
    const size = largest(sheet, layout === layouts[0] ? side / 3 : ample);
    if (size > 1.4 * best.size) best = { size, layout };
    if (best.size >= ample) break;
  }
  Object.assign(text.style, best.layout, { fontSize: `${best.size}px` });
}

// largest finds, by halving, the greatest font size at which nothing overflows.
function largest(sheet, high) {
  const text = sheet.firstElementChild;
  const style = getComputedStyle(sheet);
  const room = sheet.getBoundingClientRect().height - parseFloat(style.paddingTop) - parseFloat(style.paddingBottom);
  let low = 4;
  while (high - low > 0.5) {
    const size = (low + high) / 2;
    text.style.fontSize = `${size}px`;
    if (text.offsetHeight <= room && text.scrollWidth <= text.clientWidth) low = size;
    else high = size;
  }
  return low;
}
