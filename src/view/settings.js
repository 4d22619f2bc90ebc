// What the reader has set for one picture. It can be undone, and it outlasts a reload.
import {queryOf} from './controls.js';
import {regionText} from './engine.js';

const SAME_GESTURE_MS = 700;

export class Settings {
    // `start` is what the command line gave. `byHand` has the sliders of each family that they were moved for.
    constructor(index, start, controls) {
        this.controls = controls;
        this.key = `settings-${index}`;
        this.start = {byHand: {}, guess: 0, region: null, searched: null, streak: null, ...start};
        controls.forEach(control => this.start[control.name] = control.start);
        this.history = JSON.parse(sessionStorage.getItem(this.key)) || [this.start];
        this.gesture = {};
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
        this.keep([...this.history, next]);
    }

    undo() {
        this.gesture = {};
        this.keep(this.canUndo ? this.history.slice(0, -1) : this.history);
    }

    reset() {
        this.change(this.start);
    }

    keep(history) {
        this.history = history;
        sessionStorage.setItem(this.key, JSON.stringify(history));
    }

    blurQuery(scene) {
        const {family, byHand, guess, region, searched, streak} = this.now;
        if (family === 'given') {
            return {given: 1};
        }
        if (byHand[family]) {
            return {[family]: byHand[family].size + (family === 'motion' ? `,${byHand[family].angle}` : '')};
        }
        // Without its own box the search sees the whole picture, so the other box never starts a new one.
        const box = searched || (region && {x: 0, y: 0, width: scene.width, height: scene.height});
        return {
            ...family !== 'auto' && {auto: family},
            ...box && {'estimate-from': regionText(box)},
            ...streak && family === 'auto' && {trace: `${streak.length},${streak.angle}`},
            ...guess && {guess},
        };
    }

    // Named as the flags are, and without those at their defaults.
    query(scene) {
        const {region, format} = this.now;
        return {
            ...this.blurQuery(scene),
            ...region && {region: regionText(region)},
            ...Object.assign({}, ...this.controls.map(control => queryOf(control, this.now[control.name]))),
            format,
        };
    }
}
