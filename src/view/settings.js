// What the reader has set for one picture. It can be undone, and it outlasts a reload.
import {queryOf} from './controls.js';
import {regionText} from './engine.js';

const SAME_GESTURE_MS = 700;

export class Settings {
    // `byHand` has the sliders of each family that they were moved for.
    constructor(picture, scene, {start, controls}) {
        Object.assign(this, {picture, controls, key: `settings-${picture}`, undone: [], gesture: {}});
        this.start = {byHand: {}, guess: 0, region: null, searched: null, streak: null, format: scene.ending.slice(1), ...start};
        controls.forEach(control => this.start[control.name] = control.start);
        this.history = JSON.parse(sessionStorage.getItem(this.key)) || [this.start];
    }

    get now() {
        return this.history[this.history.length - 1];
    }

    get canUndo() {
        return this.history.length > 1;
    }

    // Quick changes of one control, as in a drag, are undone together.
    change(changes, control = null) {
        const next = {...this.now, ...changes};
        if (control && control === this.gesture.control && Date.now() - this.gesture.time < SAME_GESTURE_MS) {
            this.history.pop();
        }
        this.gesture = {control, time: Date.now()};
        this.undone = [];
        this.keep([...this.history, next]);
    }

    undo() {
        this.gesture = {};
        if (this.canUndo) {
            this.undone.push(this.now);
            this.keep(this.history.slice(0, -1));
        }
    }

    redo() {
        this.keep([...this.history, ...this.undone.splice(-1)]);
    }

    reset() {
        this.change(this.start);
    }

    keep(history) {
        this.history = history;
        sessionStorage.setItem(this.key, JSON.stringify(history));
    }

    blurQuery() {
        const {family, byHand, guess, searched, streak} = this.now;
        if (family === 'given') {
            return {given: 1};
        }
        if (byHand[family]) {
            return {[family]: byHand[family].size + (family === 'motion' ? `,${byHand[family].angle}` : '')};
        }
        return {
            ...family !== 'auto' && {auto: family},
            ...searched && {'estimate-from': regionText(searched)},
            ...streak && family === 'auto' && {trace: `${streak.length},${streak.angle}`},
            ...guess && {guess},
        };
    }

    // Named as the flags are, and without those at their defaults.
    query() {
        const {region, format} = this.now;
        return {
            picture: this.picture,
            ...this.blurQuery(),
            ...region && {region: regionText(region)},
            ...Object.assign({}, ...this.controls.map(control => queryOf(control, this.now[control.name]))),
            format,
        };
    }
}
