// Keeps a page that the server has drawn up to date.

const retryAfter = 1000;

// follow calls heard with each event's data, and lost whenever the stream breaks or,
// if patience is given, says nothing for that many milliseconds. It never gives up,
// as an EventSource does after an error status.
export function follow({ heard, lost, patience }) {
  let source, timer;
  const stop = () => {
    clearTimeout(timer);
    source.close();
  };
  const fail = () => {
    stop();
    timer = setTimeout(connect, retryAfter);
    lost();
  };
  const wait = () => {
    clearTimeout(timer);
    if (patience) timer = setTimeout(fail, patience);
  };
  const connect = () => {
    source = new EventSource("events");
    source.onerror = fail;
    source.onmessage = (event) => {
      wait();
      heard(JSON.parse(event.data));
    };
    wait();
  };
  connect();
  // A page that is kept for the Back button must not hold its connection.
  addEventListener("pagehide", stop);
  addEventListener("pageshow", (event) => event.persisted && connect());
}

export function parse(html) {
  return new DOMParser().parseFromString(html, "text/html");
}

// The server never sets these attributes: they belong to scripts and the user.
const ours = ["style", "open", "aria-busy", "data-turn"];

// morph makes node look like model. What has not changed is left alone, and so keeps
// its focus, its scroll position, its typing and a screen reader's place.
export function morph(node, model) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.data !== model.data) node.data = model.data;
    return;
  }
  for (const name of node.getAttributeNames()) {
    if (!model.hasAttribute(name) && !ours.includes(name)) node.removeAttribute(name);
  }
  for (const { name, value } of model.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  const spare = [...node.childNodes];
  const pairs = [...model.childNodes].map((wanted) => {
    const i = spare.findIndex((child) => identity(child) === identity(wanted));
    return [i < 0 ? null : spare.splice(i, 1)[0], wanted];
  });
  spare.forEach((child) => child.remove());
  pairs.forEach(([kept, wanted], i) => {
    if (kept) morph(kept, wanted);
    if (node.childNodes[i] !== kept) node.insertBefore(kept ?? wanted, node.childNodes[i] ?? null);
  });
}

function identity(node) {
  return `${node.nodeName}#${node.getAttribute?.("id") ?? ""}`;
}
