// A map drawn from the feed alone: its stops, the hops of its trips between them, and some marks.

const KM_A_DEGREE = 111.2;
const REACH_PX = 12;
const MARKS = { depot: ["■", "#000"], relief: ["◆", "#b4530a"], break: ["▲", "#1c7a4a"] };

export class FeedMap {
  // `choose` gets the stop that is clicked, if any, and the position.
  constructor(canvas, choose) {
    Object.assign(this, { canvas, stops: [], hops: [], marks: [], hovered: null });
    new ResizeObserver(() => {
      if (!this.view?.isChosen) this.view = null;
      this.draw();
    }).observe(canvas);
    let pressed = null;
    canvas.addEventListener("pointerdown", (event) => {
      pressed = { x: event.offsetX, y: event.offsetY, hasMoved: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => {
      if (!pressed) this.hovered = this.stopAt(x, y);
      else if (pressed.hasMoved || Math.hypot(x - pressed.x, y - pressed.y) > 4) {
        this.pan(x - pressed.x, y - pressed.y);
        pressed = { x, y, hasMoved: true };
      }
      this.draw();
    });
    canvas.addEventListener("pointerup", ({ offsetX: x, offsetY: y }) => {
      if (pressed && !pressed.hasMoved && this.view) choose(this.stopAt(x, y), this.positionAt(x, y));
      pressed = null;
    });
    // The wheel scrolls the page, until the map is clicked on.
    canvas.addEventListener("wheel", (event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, event.offsetX, event.offsetY);
    }, { passive: false });
    canvas.addEventListener("keydown", (event) => {
      const move = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[event.key];
      const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
      if (!move && !factor) return;
      event.preventDefault();
      if (move) this.pan(...move);
      this.zoom(factor ?? 1);
    });
  }

  show(stops, hops, marks) {
    if (hops.length !== this.hops.length) this.view = null;
    Object.assign(this, { stops, hops, marks });
    this.draw();
  }

  // To the stops that are served, less any few that lie far off.
  fit(width, height) {
    const served = [...new Set(this.hops.flat())].map((at) => this.stops[at]);
    const range = (name) => {
      const values = (served.length ? served : this.stops).map((stop) => stop[name]).sort((a, b) => a - b);
      const strays = Math.floor(values.length / 500);
      return [values[strays], values.at(-1 - strays)];
    };
    const [[south, north], [west, east]] = [range("lat"), range("lon")];
    const squeeze = Math.cos(((south + north) * Math.PI) / 360);
    const scale = 0.86 * Math.min(width / Math.max(0.01, (east - west) * squeeze), height / Math.max(0.01, north - south));
    this.view = { lat: (south + north) / 2, lon: (west + east) / 2, scale, squeeze };
  }

  pixelOf({ lat, lon }) {
    const { view } = this;
    return [this.width / 2 + (lon - view.lon) * view.squeeze * view.scale, this.height / 2 - (lat - view.lat) * view.scale];
  }

  positionAt(x, y) {
    const { view } = this;
    return { lat: view.lat - (y - this.height / 2) / view.scale, lon: view.lon + (x - this.width / 2) / view.scale / view.squeeze };
  }

  // A terminal is preferred to a stop that is a little nearer.
  stopAt(x, y) {
    let [nearest, least] = [null, REACH_PX];
    for (const stop of this.view ? this.stops : []) {
      const [stopX, stopY] = this.pixelOf(stop);
      const distance = Math.hypot(stopX - x, stopY - y) + (stop.ends ? 0 : REACH_PX / 2);
      if (distance < least) [nearest, least] = [stop, distance];
    }
    return nearest;
  }

  pan(x, y) {
    if (this.view) Object.assign(this.view, this.positionAt(this.width / 2 - x, this.height / 2 - y), { isChosen: true });
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    if (!this.view) return;
    const fixed = this.positionAt(x, y);
    this.view.scale = Math.min(1e6, Math.max(10, this.view.scale * factor));
    const [nowX, nowY] = this.pixelOf(fixed);
    this.pan(x - nowX, y - nowY);
    this.draw();
  }

  draw() {
    const { canvas } = this;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    if (!this.width || !this.stops.length) return;
    if (!this.view) this.fit(this.width, this.height);
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const pixels = this.stops.map((stop) => this.pixelOf(stop));
    pen.beginPath();
    for (const [from, to] of this.hops) {
      pen.moveTo(...pixels[from]);
      pen.lineTo(...pixels[to]);
    }
    Object.assign(pen, { strokeStyle: "#b3c0cc", lineWidth: 1.2, fillStyle: "#7d8c99" }).stroke();
    for (const [x, y] of pixels) pen.fillRect(x - 1, y - 1, 2, 2);
    const terminals = this.stops.filter((stop) => stop.ends).sort((a, b) => b.ends - a.ends);
    Object.assign(pen, { strokeStyle: "#1f5f9c", lineWidth: 1, fillStyle: "#8ec5ec" });
    for (const stop of terminals) {
      pen.beginPath();
      pen.arc(...this.pixelOf(stop), 3 + 6 * Math.sqrt(stop.ends / terminals[0].ends), 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
    this.drawNames(pen, terminals);
    this.drawScale(pen);
  }

  // As many as have room: the marks' first, and then the busiest terminals'.
  drawNames(pen, terminals) {
    const taken = [];
    const write = (text, x, y, colour) => {
      Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, lineJoin: "round", fillStyle: colour });
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
    };
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", font: "17px system-ui, sans-serif" });
    for (const mark of this.marks) {
      const [x, y] = this.pixelOf(mark);
      write(MARKS[mark.kind][0], x + { depot: 0, relief: -8, break: 8 }[mark.kind], y, MARKS[mark.kind][1]);
    }
    for (const place of [this.hovered, ...this.marks, ...terminals].filter(Boolean)) {
      const isBold = Boolean(place.kind) || place === this.hovered;
      pen.font = `${isBold ? "600 13" : "12"}px system-ui, sans-serif`;
      const [[x, y], half] = [this.pixelOf(place), pen.measureText(place.name).width / 2 + 4];
      const middle = Math.max(half, Math.min(this.width - half, x));
      const clashes = ([otherX, otherY, otherHalf]) => Math.abs(otherX - middle) < half + otherHalf + 8 && Math.abs(otherY - y) < 22;
      if (x < 0 || x > this.width || taken.some(clashes)) continue;
      taken.push([middle, y, half]);
      write(place.name, middle, y - 16, isBold ? "#000" : "#566573");
    }
  }

  drawScale(pen) {
    const km = 10 ** Math.floor(Math.log10((150 * KM_A_DEGREE) / this.view.scale));
    const pixels = (km / KM_A_DEGREE) * this.view.scale;
    Object.assign(pen, { fillStyle: "#22303c", textAlign: "left", font: "12px system-ui, sans-serif" });
    pen.fillRect(12, this.height - 14, pixels, 2);
    pen.fillText(km < 1 ? `${Math.round(km * 1000)} m` : `${km} km`, pixels + 18, this.height - 13);
  }
}

export const metresBetween = (one, other) =>
  1000 * KM_A_DEGREE * Math.hypot(one.lat - other.lat, (one.lon - other.lon) * Math.cos((one.lat * Math.PI) / 180));
