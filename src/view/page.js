// The controls. A change shows as a fast draft, then as a draft at the preset, and last as the whole result.
import {fromControl, makeControls, toSlider} from './controls.js';
import {cutout, describe, download, regionText} from './engine.js';
import {Settings} from './settings.js';
import {Stage, boxBetween} from './stage.js';
import {Strip} from './strip.js';

const FAMILIES = {
    disk: {name: 'Radius', size: 3, largest: 40},
    motion: {name: 'Length', size: 12, largest: 150},
    gaussian: {name: 'Sigma', size: 1.5, largest: 12},
    moffat: {name: 'FWHM', size: 3, largest: 25},
};
const BOX_LABELS = {searched: 'Blur found here', region: 'Restored here'};
const SMALLEST_BOX = 20;
const SETTLING_MS = 120;

const element = id => document.getElementById(id);
const form = element('controls');
const controls = form.elements;
let album, strip, stage, scene, settings, picture, shown, isFindingBlur = false, moveTimer;
let change = new AbortController(), look = new AbortController();

function query() {
    return {picture, ...settings.query(scene)};
}

function viewed() {
    return {picture, part: regionText(stage.visible()), level: stage.level()};
}

function capitalised(text) {
    return text.replace(/^./gm, letter => letter.toUpperCase());
}

function say(text, isBusy) {
    element('status').textContent = text;
    element('progress').value = isBusy ? 0 : 100;
    form.setAttribute('aria-busy', isBusy);
}

function complain(error) {
    if (error.name !== 'AbortError') {
        say('Stopped', false);
        element('confidence').textContent = '';
        element('doubts').textContent = error instanceof TypeError ? 'deblur view has ended. Start it again, and open its new address.' : error.message;
    }
}

function showGuesses({guesses}) {
    const chosen = settings.now.guess || (guesses.length && guesses[0].sure ? 1 : 0);
    const hadFocus = element('guesses').contains(document.activeElement);
    const buttons = guesses.map((guess, index) => {
        const name = `${capitalised(guess.name)}${guess.linear ? ', in linear light' : ''}; confidence ${guess.confidence.toFixed(2)}`;
        const button = Object.assign(document.createElement('button'), {type: 'button', title: name});
        button.append(Object.assign(new Image(), {src: guess.picture, alt: name}), guess.confidence.toFixed(2));
        button.setAttribute('aria-pressed', index + 1 === chosen);
        button.addEventListener('click', () => apply({guess: index + 1}));
        return button;
    });
    element('guesses').replaceChildren(...buttons);
    element('guessing').hidden = buttons.length === 0 || (buttons.length === 1 && chosen === 1);
    if (hadFocus && buttons[chosen - 1]) {
        buttons[chosen - 1].focus();
    }
}

function showBlur(blur) {
    const isFound = 'confidence' in blur;
    const advice = isFound && !blur.sure ? 'The picture is left as it is. Pick a guess, drag a box on a detailed part, or choose a blur.' : '';
    const verdict = isFound ? `Confidence ${blur.confidence.toFixed(2)}${blur.doubts ? '' : ', sure'}` : 'As you set it';
    shown = blur;
    Object.assign(element('kernel'), {src: blur.picture, hidden: false});
    element('blur').textContent = capitalised(blur.variation || blur.name) + (blur.linear ? ', in linear light' : '');
    element('confidence').textContent = verdict;
    element('expect').textContent = blur.expect ? `Expect ${blur.expect}` : '';
    element('doubts').textContent = capitalised(blur.doubts) + advice;
    element('command').textContent = blur.command;
    showGuesses(blur);
    showControls();
}

async function refresh() {
    change.abort();
    change = new AbortController();
    const {signal} = change;
    const values = query();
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
        say(shown.doubts ? 'Done, with a warning' : 'Done', false);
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

// As they were set by hand, or else as the search found them.
function sliders() {
    const {family, byHand} = settings.now;
    const found = shown && shown.family === family && {size: Number(shown.size.toFixed(2)), angle: Math.round(shown.angle + 180) % 180};
    return byHand[family] || found || {size: FAMILIES[family].size, angle: 0};
}

function showSlider(name, value, largest) {
    Object.assign(controls[name], {max: Math.max(largest || controls[name].max, value), value});
    const twin = form.querySelector(`[data-twin=${name}]:not(:focus)`);
    if (twin) {
        twin.value = value;
    }
}

function showControls() {
    const {now} = settings;
    const family = FAMILIES[now.family];
    const searches = now.family !== 'given' && !now.byHand[now.family];
    controls.family.value = now.family;
    controls.format.value = now.format;
    for (const control of album.controls) {
        if (control.slider) {
            showSlider(control.name, toSlider(control, now[control.name]));
        } else {
            controls[control.name].value = now[control.name];
        }
    }
    controls.size.parentNode.hidden = !family;
    controls.angle.parentNode.hidden = now.family !== 'motion';
    if (family) {
        element('size-name').textContent = family.name;
        showSlider('size', sliders().size, family.largest);
        showSlider('angle', sliders().angle);
    }
    const marks = {searched: searches && now.searched, region: now.region, streak: now.family === 'auto' && now.streak};
    Object.entries(marks).forEach(([name, mark]) => element(`remove-${name}`).hidden = !mark);
    element('find-again').hidden = !now.byHand[now.family];
    element('undo').disabled = !settings.canUndo;
    stage.tool = controls.tool.value;
    stage.boxes = Object.entries(BOX_LABELS).filter(([name]) => marks[name]).map(([name, label]) => ({...marks[name], label, isBelow: name === 'region'}));
    stage.draw();
}

function update() {
    if (scene) {
        showControls();
        refresh();
    }
}

function apply(changes, control) {
    if (scene) {
        settings.change(changes, control);
        update();
    }
}

function withoutHand() {
    return {byHand: {...settings.now.byHand, [settings.now.family]: undefined}, guess: 0};
}

function onDrag(from, to) {
    const {now} = settings;
    const box = boxBetween(from, to);
    const length = Math.round(Math.hypot(to.x - from.x, to.y - from.y));
    const isBox = Math.min(box.width, box.height) >= SMALLEST_BOX;
    if (stage.tool === 'streak' && length >= 2) {
        apply({family: 'auto', guess: 0, streak: {length, angle: Math.round(Math.atan2(from.y - to.y, to.x - from.x) * 180 / Math.PI + 180) % 180}});
    } else if (stage.tool === 'searched' && isBox) {
        apply({...withoutHand(), family: now.family === 'given' ? 'auto' : now.family, searched: box});
    } else if (stage.tool === 'region' && isBox) {
        apply({region: box, ...!now.searched && {searched: box, guess: 0}});
    }
}

function onInput({target}) {
    const name = target.dataset.twin || target.name;
    const value = Number(target.value);
    if (!scene || (target.dataset.twin && (!target.value || !target.checkValidity()))) {
        return;
    }
    if (name === 'tool') {
        showControls();
    } else if (name === 'size' || name === 'angle') {
        apply({byHand: {...settings.now.byHand, [settings.now.family]: {...sliders(), [name]: value}}}, name);
    } else {
        const control = album.controls.find(each => each.name === name);
        const startsNewSearch = name === 'family' || name === 'linear';
        const changes = {[name]: control ? fromControl(control, target.value) : target.value, ...startsNewSearch && {guess: 0}};
        apply(changes, control && control.slider ? name : null);
    }
}

async function save() {
    element('save').disabled = true;
    say('Saving', true);
    try {
        const values = query();
        change.abort();
        await download(values, (await describe('blur', values)).output);
        refresh();
    } catch (error) {
        complain(error);
    }
    element('save').disabled = false;
}

function clearPicture() {
    clearTimeout(moveTimer);
    [change, look].forEach(work => work.abort());
    [scene, shown, isFindingBlur] = [null, null, false];
    ['blur', 'confidence', 'expect', 'doubts', 'command'].forEach(id => element(id).textContent = '');
    ['kernel', 'guessing'].forEach(id => element(id).hidden = true);
    stage.show(null);
}

async function turnTo(index) {
    if (!album.names[index]) {
        return;
    }
    clearPicture();
    const {signal} = change = new AbortController();
    picture = index;
    history.replaceState(null, '', album.names.length > 1 ? `#${index + 1}` : '');
    strip.mark(index);
    element('previous').disabled = index === 0;
    element('next').disabled = index === album.names.length - 1;
    element('title').textContent = album.names[index];
    document.title = `${album.names[index]} - deblur`;
    say('Opening', true);
    try {
        const opened = await describe('scene', {picture}, signal);
        const overview = await cutout('shot', {picture, level: Math.max(Math.ceil(Math.log2(Math.max(opened.width, opened.height) / 1000)), 0)}, signal);
        scene = opened;
        settings = new Settings(index, {...album.start, format: scene.ending.slice(1)}, album.controls);
        element('title').append(scene.shots > 1 ? ` and ${scene.shots - 1} more` : '');
        stage.show(scene, overview);
        showControls();
    } catch (error) {
        complain(error);
    }
}

const ACTIONS = {
    'zoom-in': () => stage.zoom(stage.scale * Math.SQRT2),
    'zoom-out': () => stage.zoom(stage.scale / Math.SQRT2),
    'zoom-fit': () => stage.fit(),
    'zoom-full': () => stage.zoom(1),
    'remove-searched': () => apply({searched: null, guess: 0}),
    'remove-region': () => apply({region: null}),
    'remove-streak': () => apply({streak: null, guess: 0}),
    'find-again': () => apply(withoutHand()),
    'undo': () => update(settings.undo()),
    'reset': () => update(settings.reset()),
    'previous': () => turnTo(picture - 1),
    'next': () => turnTo(picture + 1),
    save,
};

function holdShot(isHeld) {
    element('right-side').textContent = isHeld ? 'Shot' : 'Result';
    Object.assign(stage, {hidesResult: isHeld}).draw();
}

function onKey(event) {
    const key = (event.ctrlKey || event.metaKey ? 'ctrl-' : '') + event.key.toLowerCase();
    const action = {'ctrl-z': ACTIONS.undo, 'n': ACTIONS.next, 'p': ACTIONS.previous, 's': () => holdShot(true)}[key];
    if (action && !event.altKey && !(key === 'ctrl-z' && event.target.matches('[type=number]'))) {
        event.preventDefault();
        action();
    }
}

function listen() {
    Object.entries(ACTIONS).forEach(([id, action]) => element(id).addEventListener('click', action));
    element('divider').addEventListener('input', ({target}) => Object.assign(stage, {split: target.value / 100}).draw());
    element('hold').addEventListener('pointerdown', () => holdShot(true));
    ['pointerup', 'pointercancel', 'keyup', 'blur'].forEach(name => addEventListener(name, () => stage.hidesResult && holdShot(false)));
    addEventListener('keydown', onKey);
    form.addEventListener('input', event => event.target.matches('select') || onInput(event));
    form.addEventListener('change', event => event.target.matches('select') && onInput(event));
    form.addEventListener('submit', event => event.preventDefault());
    setInterval(async () => {
        const isBusy = () => scene && form.getAttribute('aria-busy') === 'true';
        const percent = isBusy() && await describe('progress', {picture}).catch(() => 0);
        if (isBusy()) {
            element('progress').value = percent || 0;
        }
    }, 300);
}

async function start() {
    album = await describe('album');
    element('options').replaceWith(...makeControls(album.controls));
    album.endings.split('.').slice(1).forEach(ending => controls.format.add(new Option(ending)));
    if (album.start.family === 'given') {
        controls.family.add(new Option('As the command gave it', 'given'));
    }
    element('folder').hidden = album.names.length < 2;
    strip = new Strip(element('strip'), album.names, turnTo);
    stage = new Stage(element('stage'), {onMove, onDrag, onSplit: split => element('divider').value = 100 * split});
    listen();
    const wanted = Number(location.hash.slice(1)) - 1;
    await turnTo(album.names[wanted] ? wanted : 0);
}

start().catch(complain);
