// The controls. A change shows as a fast draft, then as a draft at the preset, and last as the whole result.
import {cutout, describe, download, regionText} from './engine.js';
import {Stage, boxBetween} from './stage.js';

const FAMILIES = {
    disk: {name: 'Radius', usual: 3, largest: 40},
    motion: {name: 'Length', usual: 12, largest: 150},
    gaussian: {name: 'Sigma', usual: 1.5, largest: 12},
    moffat: {name: 'FWHM', usual: 3, largest: 25},
};
const SMALLEST_BOX = 20;
const SETTLING_MS = 120;

const element = id => document.getElementById(id);
const form = element('controls');
const controls = form.elements;
const boxes = {};
let stage, found, wantsLinear = false, isFindingBlur = false, moveTimer;
let change = new AbortController(), look = new AbortController();

function settings() {
    const family = controls.family.value;
    const values = {format: controls.format.value};
    const put = (name, value, usual) => value === usual || Object.assign(values, {[name]: value});
    if (family === 'auto') {
        put('estimate-from', boxes['estimate-from'] && regionText(boxes['estimate-from']), undefined);
    } else {
        put(family, controls.size.value + (family === 'motion' ? `,${controls.angle.value}` : ''));
    }
    put('region', boxes.region && regionText(boxes.region), undefined);
    put('strength', controls.strength.value, '1');
    put('preset', controls.preset.value, 'balanced');
    put('linear', wantsLinear, false);
    return values;
}

function viewed() {
    return {part: regionText(stage.visible()), level: stage.level()};
}

function say(text, isBusy) {
    element('status').textContent = text;
    element('progress').value = isBusy ? 0 : 100;
    form.setAttribute('aria-busy', isBusy);
}

function complain(error) {
    if (error.name !== 'AbortError') {
        say('Stopped', false);
        element('doubts').textContent = error instanceof TypeError ? 'deblur view has ended. Start it again, and open its new address.' : error.message;
    }
}

function showBlur(blur) {
    const isFound = 'confidence' in blur;
    const isKept = isFound && (!blur.sure || blur.family === 'none');
    found = isFound ? blur : found;
    Object.assign(element('kernel'), {src: blur.picture, hidden: false});
    element('blur').textContent = blur.variation || blur.name;
    element('confidence').textContent = isFound ? `Confidence ${blur.confidence.toFixed(2)}, ${blur.sure ? 'sure' : 'unsure'}` : 'As you set it';
    element('doubts').textContent = blur.doubts + (isKept ? 'The picture is left as it is. Drag a box on a detailed part, or choose a blur.' : '');
    element('command').textContent = blur.command;
    Object.assign(controls.linear, {checked: wantsLinear || blur.linear, disabled: blur.linear});
}

async function refresh() {
    change.abort();
    change = new AbortController();
    const {signal} = change;
    const values = settings();
    const show = async (name, more) => {
        stage.after = await cutout(name, {...values, ...viewed(), ...more}, signal);
        stage.draw();
    };
    try {
        say('Finding the blur', true);
        isFindingBlur = true;
        const blur = await describe('blur', values, signal).finally(() => isFindingBlur = signal.aborted && isFindingBlur);
        showBlur(blur);
        if (!blur.restored) {
            say('Drafting', true);
            await show('draft', {first: 1});
            say('Draft; sharpening', true);
            await show('draft');
            say('Draft; restoring the whole picture', true);
        }
        await show('result');
        showBlur(await describe('blur', values, signal));
        say('Done', false);
    } catch (error) {
        complain(error);
    }
}

// A search goes on while the reader looks around.
function onMove() {
    element('scale').textContent = `${Math.round(100 * stage.scale)}%`;
    form.setAttribute('aria-busy', true);
    clearTimeout(moveTimer);
    moveTimer = setTimeout(() => {
        look.abort();
        look = new AbortController();
        cutout('shot', viewed(), look.signal).then(part => Object.assign(stage, {before: part}).draw(), complain);
        if (!isFindingBlur) {
            refresh();
        }
    }, SETTLING_MS);
}

function setSlider(slider, value) {
    slider.max = slider.name === 'angle' ? slider.max : Math.max(slider.max, value);
    slider.value = value;
}

function chooseFamily(family, size, angle) {
    controls.family.value = family;
    if (family !== 'auto') {
        element('size-name').textContent = FAMILIES[family].name;
        Object.assign(controls.size, {min: family === 'motion' ? 1 : 0.3, max: FAMILIES[family].largest});
        setSlider(controls.size, size);
        setSlider(controls.angle, angle);
    }
}

function showControls() {
    const family = controls.family.value;
    controls.size.parentNode.hidden = family === 'auto';
    controls.angle.parentNode.hidden = family !== 'motion';
    for (const number of form.querySelectorAll('[data-twin]:not(:focus)')) {
        number.value = controls[number.dataset.twin].value;
    }
    stage.tool = controls.tool.value;
    stage.canvas.classList.toggle('drawing', stage.tool !== 'pan');
    stage.boxes = [boxes.region, family === 'auto' && boxes['estimate-from']].filter(Boolean);
    element('clear').hidden = stage.boxes.length === 0;
    stage.draw();
}

function onDrag(from, to) {
    const box = boxBetween(from, to);
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    if (stage.tool === 'streak' && length >= 2) {
        chooseFamily('motion', length, (Math.atan2(from.y - to.y, to.x - from.x) * 180 / Math.PI + 180) % 180);
    } else if (stage.tool !== 'streak' && Math.min(box.width, box.height) >= SMALLEST_BOX) {
        boxes[stage.tool] = box;
        chooseFamily(stage.tool === 'region' ? controls.family.value : 'auto', controls.size.value, controls.angle.value);
    } else {
        return;
    }
    showControls();
    refresh();
}

function onInput({target}) {
    if (target.dataset.twin) {
        if (!target.value || !target.checkValidity()) {
            return;
        }
        setSlider(controls[target.dataset.twin], target.value);
    } else if (target === controls.family && target.value !== 'auto') {
        const start = found && found.family === target.value ? found : {size: FAMILIES[target.value].usual, angle: 0};
        chooseFamily(target.value, start.size, (start.angle + 180) % 180);
    } else if (target === controls.linear) {
        wantsLinear = target.checked;
    }
    showControls();
    if (target.name !== 'tool') {
        refresh();
    }
}

async function save() {
    element('save').disabled = true;
    say('Saving', true);
    try {
        const values = settings();
        change.abort();
        await download(values, (await describe('blur', values)).output);
        refresh();
    } catch (error) {
        complain(error);
    }
    element('save').disabled = false;
}

async function start() {
    const scene = await describe('scene');
    document.title = `${scene.name} - deblur`;
    element('title').textContent = scene.name + (scene.shots > 1 ? ` and ${scene.shots - 1} more` : '');
    for (const ending of scene.endings.split('.').slice(1)) {
        controls.format.add(new Option(ending, ending, false, `.${ending}` === scene.ending));
    }
    stage = new Stage(element('stage'), scene, onMove, onDrag);
    const actions = {
        'zoom-in': () => stage.zoom(stage.scale * Math.SQRT2),
        'zoom-out': () => stage.zoom(stage.scale / Math.SQRT2),
        'zoom-fit': () => stage.fit(),
        'zoom-full': () => stage.zoom(1),
        'clear': () => {
            Object.keys(boxes).forEach(name => delete boxes[name]);
            showControls();
            refresh();
        },
        save,
    };
    Object.entries(actions).forEach(([id, action]) => element(id).addEventListener('click', action));
    element('divider').addEventListener('input', ({target}) => Object.assign(stage, {split: target.value / 100}).draw());
    form.addEventListener('input', event => event.target.matches('select') || onInput(event));
    form.addEventListener('change', event => event.target.matches('select') && onInput(event));
    form.addEventListener('submit', event => event.preventDefault());
    setInterval(async () => {
        const isBusy = () => form.getAttribute('aria-busy') === 'true';
        const percent = isBusy() && await describe('progress').catch(() => 0);
        if (isBusy()) {
            element('progress').value = percent || 0;
        }
    }, 300);
    showControls();
    stage.overview = await cutout('shot', {level: Math.max(Math.ceil(Math.log2(Math.max(scene.width, scene.height) / 1000)), 0)});
    stage.draw();
}

start().catch(complain);
