// The canvas: the shot on the left of the divider and the result on the right, with zoom, pan and drags.

const LARGEST_SCALE = 16;
const GRIP_PIXELS = 10;
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};

function clamp(value, low, high) {
    return Math.min(Math.max(value, low), high);
}

export function boxBetween(from, to) {
    const [x, y] = [Math.round(Math.min(from.x, to.x)), Math.round(Math.min(from.y, to.y))];
    return {x, y, width: Math.round(Math.max(from.x, to.x)) - x, height: Math.round(Math.max(from.y, to.y)) - y};
}

export class Stage {
    // onMove follows every change of the view, onSplit(share) a drag of the divider, and onDrag(from, to) one with any tool but "pan".
    constructor(canvas, {onMove, onSplit, onDrag}) {
        Object.assign(this, {canvas, onMove, onSplit, onDrag, split: 0.5, tool: 'pan', hidesResult: false, fingers: new Map()});
        this.show(null);
        canvas.addEventListener('pointerdown', event => this.press(event));
        canvas.addEventListener('pointermove', event => this.follow(event));
        canvas.addEventListener('pointerup', event => this.lift(event, () => this.release()));
        canvas.addEventListener('pointercancel', event => this.lift(event, () => this.abandon()));
        canvas.addEventListener('keydown', event => this.type(event));
        canvas.addEventListener('wheel', event => {
            event.preventDefault();
            // A pinch on a touchpad comes as many small turns with Ctrl.
            const octaves = event.ctrlKey ? clamp(-event.deltaY / 70, -0.25, 0.25) : -Math.sign(event.deltaY) / 4;
            this.zoom(this.scale * 2 ** octaves, this.picture && this.pointed(event));
        });
        new ResizeObserver(() => this.resize()).observe(canvas);
    }

    // Without a picture the canvas stays empty.
    show(picture, overview = null) {
        Object.assign(this, {picture, overview, before: null, after: null, boxes: [], streak: null, drag: null, centre: null, fitted: true});
        this.resize();
    }

    resize() {
        this.canvas.width = Math.max(Math.round(this.canvas.clientWidth * devicePixelRatio), 1);
        this.canvas.height = Math.max(Math.round(this.canvas.clientHeight * devicePixelRatio), 1);
        if (this.fitted) {
            this.fit();
        } else {
            this.look(this.centre, this.scale);
        }
    }

    fittingScale() {
        return Math.min(this.canvas.width / this.picture.width, this.canvas.height / this.picture.height, LARGEST_SCALE);
    }

    fit() {
        if (this.picture) {
            this.look({x: this.picture.width / 2, y: this.picture.height / 2}, this.fittingScale());
        }
        this.fitted = true;
    }

    inside({x, y}) {
        return {x: clamp(x, 0, this.picture.width), y: clamp(y, 0, this.picture.height)};
    }

    // The scale counts the screen's own pixels for each of the picture's.
    look(centre, scale) {
        Object.assign(this, {centre: this.inside(centre), scale, fitted: false});
        this.draw();
        this.onMove();
    }

    zoom(wanted, fixed = this.centre) {
        if (!this.picture) {
            return;
        }
        const scale = clamp(wanted, Math.min(this.fittingScale(), 1) / 2, LARGEST_SCALE);
        const share = this.scale / scale;
        this.look({x: fixed.x + (this.centre.x - fixed.x) * share, y: fixed.y + (this.centre.y - fixed.y) * share}, scale);
    }

    toPicture(x, y) {
        return {x: this.centre.x + (x - this.canvas.width / 2) / this.scale, y: this.centre.y + (y - this.canvas.height / 2) / this.scale};
    }

    pointed(event) {
        const frame = this.canvas.getBoundingClientRect();
        return this.toPicture((event.clientX - frame.left) * devicePixelRatio, (event.clientY - frame.top) * devicePixelRatio);
    }

    visible() {
        return boxBetween(this.inside(this.toPicture(-this.scale, -this.scale)),
                          this.inside(this.toPicture(this.canvas.width + this.scale, this.canvas.height + this.scale)));
    }

    // How often the picture can be halved, and still be about as fine as the screen.
    level() {
        return Math.max(Math.floor(0.2 - Math.log2(this.scale)), 0);
    }

    // From 0 at the canvas's left edge to 1 at its right.
    shareAt(event) {
        return clamp((event.clientX - this.canvas.getBoundingClientRect().left) / this.canvas.clientWidth, 0, 1);
    }

    isOnDivider(event) {
        return this.tool === 'pan' && Math.abs(this.shareAt(event) - this.split) * this.canvas.clientWidth <= GRIP_PIXELS;
    }

    press(event) {
        if (!this.picture) {
            return;
        }
        const from = this.pointed(event);
        this.canvas.setPointerCapture(event.pointerId);
        this.fingers.set(event.pointerId, event);
        const pans = this.tool === 'pan' || event.button !== 0;
        this.drag = this.fingers.size > 1 ? null : {from, to: from, pans, splits: this.isOnDivider(event)};
    }

    lift(event, then) {
        this.fingers.delete(event.pointerId);
        then();
    }

    // About the finger that stays.
    pinch(event) {
        const [, other] = [...this.fingers].find(([id]) => id !== event.pointerId);
        const spread = finger => Math.max(Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY), 1);
        this.zoom(this.scale * spread(event) / spread(this.fingers.get(event.pointerId)), this.pointed(other));
    }

    follow(event) {
        if (this.fingers.has(event.pointerId)) {
            if (this.picture && this.fingers.size === 2) {
                this.pinch(event);
            }
            this.fingers.set(event.pointerId, event);
        }
        if (!this.drag || this.drag.byKeys) {
            this.canvas.style.cursor = this.isOnDivider(event) ? 'ew-resize' : this.tool === 'pan' ? 'grab' : 'crosshair';
            return;
        }
        if (this.drag.splits) {
            this.split = this.shareAt(event);
            this.onSplit(this.split);
            this.draw();
            return;
        }
        const {from, pans} = this.drag;
        const to = this.drag.to = this.pointed(event);
        if (pans) {
            this.look({x: this.centre.x + from.x - to.x, y: this.centre.y + from.y - to.y}, this.scale);
        } else {
            this.draw();
        }
    }

    abandon() {
        this.drag = null;
        this.draw();
    }

    release() {
        const drag = this.drag;
        this.abandon();
        if (drag && !drag.pans) {
            this.onDrag(this.inside(drag.from), this.inside(drag.to));
        }
    }

    type(event) {
        const step = (event.shiftKey ? 4 : 40) / this.scale;
        const [right, down] = ARROWS[event.key] || [0, 0];
        const actions = {
            '+': () => this.zoom(this.scale * Math.SQRT2),
            '=': () => this.zoom(this.scale * Math.SQRT2),
            '-': () => this.zoom(this.scale / Math.SQRT2),
            '0': () => this.fit(),
            '1': () => this.zoom(1),
            'Escape': () => this.abandon(),
            'Enter': () => this.drag ? this.release() : this.startByKeys(),
        };
        const action = right || down ? () => this.look({x: this.centre.x + right * step, y: this.centre.y + down * step}, this.scale)
                                     : actions[event.key];
        if (action && this.picture && !event.ctrlKey && !event.metaKey && !event.altKey) {
            event.preventDefault();
            action();
        }
    }

    startByKeys() {
        const stage = this;
        this.drag = this.tool === 'pan' ? null : {from: this.centre, get to() { return stage.centre; }, byKeys: true};
        this.draw();
    }

    draw() {
        if (!this.centre) {
            return;
        }
        const {width, height} = this.canvas;
        const pen = this.canvas.getContext('2d');
        const split = this.toPicture(this.split * width, 0).x;
        const paint = part => part && pen.drawImage(part.bitmap, part.x, part.y, part.width, part.height);
        pen.resetTransform();
        pen.clearRect(0, 0, width, height);
        pen.translate(Math.round(width / 2 - this.centre.x * this.scale), Math.round(height / 2 - this.centre.y * this.scale));
        pen.scale(this.scale, this.scale);
        pen.imageSmoothingEnabled = this.scale < 3;
        pen.imageSmoothingQuality = 'high';
        paint(this.overview);
        paint(this.before);
        pen.save();
        pen.beginPath();
        pen.rect(split, 0, Math.max(this.picture.width - split, 0), this.picture.height);
        pen.clip();
        paint(!this.hidesResult && this.after);
        pen.restore();
        this.outline(pen, split);
        this.boxes.forEach(box => this.label(pen, box));
    }

    // One label stands above its box and the other below, since the two boxes may be the same.
    label(pen, {x, y, height, label, isBelow}) {
        const corner = pen.getTransform().transformPoint({x, y: isBelow ? y + height : y});
        const line = 20 * devicePixelRatio;
        const top = clamp(corner.y - (isBelow ? 0 : line), 0, this.canvas.height - line);
        pen.save();
        pen.resetTransform();
        Object.assign(pen, {font: `${0.62 * line}px system-ui, sans-serif`, textBaseline: 'middle', fillStyle: '#000b'});
        pen.fillRect(corner.x, top, pen.measureText(label).width + line / 2, line);
        pen.fillStyle = '#fff';
        pen.fillText(label, corner.x + line / 4, top + line / 2);
        pen.restore();
    }

    outline(pen, split) {
        const line = (from, to) => {
            pen.moveTo(from.x, from.y);
            pen.lineTo(to.x, to.y);
        };
        const drag = this.drag && !this.drag.pans ? this.drag : null;
        const {x, y} = this.centre;
        const [pixel, reach] = [devicePixelRatio / this.scale, this.canvas.height / this.scale];
        pen.beginPath();
        line({x: split, y: y - reach}, {x: split, y: y + reach});
        if (this.tool !== 'pan') {
            line({x: x - 8 * pixel, y}, {x: x + 8 * pixel, y});
            line({x, y: y - 8 * pixel}, {x, y: y + 8 * pixel});
        }
        const streak = drag && this.tool === 'streak' ? drag : this.streak;
        if (streak) {
            line(streak.from, streak.to);
        }
        for (const box of drag && this.tool !== 'streak' ? [...this.boxes, boxBetween(drag.from, drag.to)] : this.boxes) {
            pen.rect(box.x, box.y, box.width, box.height);
        }
        for (const [colour, thickness] of [['#0008', 3], ['#fff', 1]]) {
            Object.assign(pen, {strokeStyle: colour, lineWidth: thickness * pixel});
            pen.stroke();
        }
    }
}
