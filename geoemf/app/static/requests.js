// Asking the server. A channel keeps one kind of answer in step with the draft.

const TOKEN = new URLSearchParams(location.search).get("token");
const withToken = (path) => `${path}?token=${encodeURIComponent(TOKEN)}`;
const LEAST_INTERVAL_MS = 150; // so that a held key cannot queue up requests in the browser
const SUPERSEDED = 409;

async function request(path, body, method = body ? "POST" : "GET") {
  const headers = { Authorization: `Bearer ${TOKEN}`, "Content-Type": "application/json" };
  let response;
  try {
    response = await fetch(path, { method, headers, body: body && JSON.stringify(body) });
  } catch {
    throw new Error(say("no_server"));
  }
  const content = await response.json().catch(() => ({ error: say("server_fault") }));
  if (!response.ok) throw Object.assign(new Error(content.error), { status: response.status, faults: content.faults });
  return content;
}

const cancelJob = (lane) => request(`/api/cancel/${lane}`, {}).catch(() => {});

class Channel {
  // `question` gives what to ask now, or null if nothing is wanted. `hints` change no figure.
  // While it `waits`, a quicker answer has the processor.
  constructor(name, { question, hints = () => ({}), waits = () => false, onAnswer = () => {}, path = `/api/answer/${name}` }) {
    Object.assign(this, { name, question, hints, waits, onAnswer, path });
    this.answer = this.error = this.wanted = this.shown = this.flight = null;
    this.started = -Infinity;
  }

  get isCurrent() {
    return this.wanted !== null && this.shown === this.wanted;
  }

  get isPending() {
    return this.wanted !== null && this.shown !== this.wanted;
  }

  get current() {
    return this.isCurrent ? this.answer : null;
  }

  refresh() {
    clearTimeout(this.timer);
    const question = this.question();
    this.wanted = question && JSON.stringify(question);
    if (!this.isPending || (this.flight?.key !== this.wanted && this.waits())) {
      if (this.flight && this.path.includes("/answer/")) cancelJob(this.name);
      this.flight = null;
      return;
    }
    // A job that began within a drag may finish while it lasts. If each step cancelled it, nothing would be shown.
    if (this.flight?.key === this.wanted || (this.flight?.isOfDrag && draft.isMoving)) return;
    const restMs = this.started + LEAST_INTERVAL_MS - performance.now();
    if (restMs > 0) this.timer = setTimeout(() => this.refresh(), restMs);
    else this.ask(question);
  }

  // For when the data has changed, though the draft has not.
  forget() {
    this.shown = this.flight = null;
  }

  async ask(question) {
    const flight = (this.flight = { key: this.wanted, isOfDrag: draft.isMoving });
    this.started = performance.now();
    let [answer, error] = [null, null];
    try {
      answer = await request(this.path, { ...question, ...this.hints() });
      if (answer.map && this.flight === flight) await unpackAll(answer.map);
    } catch (caught) {
      error = caught;
    }
    if (this.flight !== flight) return;
    this.flight = null;
    if (error?.status === SUPERSEDED) {
      // By another tab, or by a request of ours that arrived late.
      this.timer = setTimeout(() => this.refresh(), 200 + 1500 * Math.random());
      return;
    }
    Object.assign(this, { answer, error, shown: flight.key });
    this.onAnswer(this);
    update();
  }
}
