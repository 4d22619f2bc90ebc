// The controls. A change shows as a fast draft, then as a draft at the preset, and last as the whole result.
import {fromControl, makeControls, toSlider} from './controls.js';
import {cutout, describe, regionText} from './engine.js';
import {clearFinding, inPageWords, showFinding} from './finding.js';
import {takePhotos} from './intake.js';
import {Saving} from './saving.js';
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
const SMALLEST_BOX = 20, SHORTEST_STREAK = 2;
const SETTLING_MS = 120;

const element = id => document.getElementById(id);
const form = element('controls');
const controls = form.elements;
let settings = null; // while no picture is open
let album, strip, stage, saving, picture, shown, isFindingBlur = false, moveTimer;
let change = new AbortController(), look = new AbortController();

function query() {
    return {tab: album.tab, ...settings.query()};
}

function viewed() {
    return {picture, part: regionText(stage.visible()), level: stage.level()};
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
        element('doubts').textContent = inPageWords(error.message, album ? album.controls : []);
    }
}

function showBlur(blur) {
    shown = blur;
    showFinding(blur, album.controls, settings.now.guess, guess => apply({guess}));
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
        if (settings && !isFindingBlur) {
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
    element('redo').disabled = !settings.undone.length;
    stage.streak = marks.streak && marks.streak.from ? marks.streak : null;
    stage.tool = controls.tool.value;
    stage.boxes = Object.entries(BOX_LABELS).filter(([name]) => marks[name]).map(([name, label]) => ({...marks[name], label, isBelow: name === 'region'}));
    stage.draw();
}

function update() {
    if (settings) {
        showControls();
        refresh();
    }
}

function apply(changes, control) {
    if (settings) {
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
    const isTooSmall = stage.tool === 'streak' ? length < SHORTEST_STREAK : Math.min(box.width, box.height) < SMALLEST_BOX;
    const least = stage.tool === 'streak' ? `A streak needs ${SHORTEST_STREAK} pixels` : `A box needs ${SMALLEST_BOX} pixels a side`;
    element('too-small').textContent = isTooSmall ? `${least}. Drag further.` : '';
    if (isTooSmall) {
        element('too-small').scrollIntoView({block: 'nearest'});
    } else if (stage.tool === 'streak') {
        const angle = Math.round(Math.atan2(from.y - to.y, to.x - from.x) * 180 / Math.PI + 180) % 180;
        apply({family: 'auto', guess: 0, streak: {length, angle, from, to}});
    } else if (stage.tool === 'searched') {
        apply({...withoutHand(), family: now.family === 'given' ? 'auto' : now.family, searched: box});
    } else {
        apply({region: box, ...!now.searched && {guess: 0}});
    }
}

function onInput({target}) {
    const name = target.dataset.twin || target.name;
    const value = Number(target.value);
    if (!settings || !name || (target.dataset.twin && (!target.value || !target.checkValidity()))) {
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

// A number that is typed counts at once. One out of range is brought into it when the typing ends.
function onTyped({target}) {
    if (target.value && target.checkValidity()) {
        return;
    }
    const typed = Number(target.value || controls[target.dataset.twin].value);
    target.value = Math.min(Math.max(typed, target.min), target.max);
    onInput({target});
}

function setOpen(opened) {
    settings = opened;
    [element('settings'), element('save'), controls.format].forEach(control => control.disabled = !opened);
}

function clearPicture() {
    clearTimeout(moveTimer);
    [change, look].forEach(work => work.abort());
    [shown, isFindingBlur] = [null, false];
    setOpen(null);
    clearFinding();
    stage.show(null);
}

function showNames(names) {
    album.names = names;
    strip.show(names);
    element('welcome').hidden = names.length > 0;
    element('folder').hidden = element('save-all').hidden = names.length < 2;
}

async function onAdded(first, refusals) {
    element('refused').textContent = refusals.join('\n');
    if (first !== undefined) {
        showNames((await describe('album')).names);
        turnTo(first);
    }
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
        const scene = await describe('scene', {picture}, signal);
        const overview = await cutout('shot', {picture, level: Math.max(Math.ceil(Math.log2(Math.max(scene.width, scene.height) / 1000)), 0)}, signal);
        setOpen(new Settings(index, scene, album));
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
    'remove-region': () => apply({region: null, ...!settings.now.searched && {guess: 0}}),
    'remove-streak': () => apply({streak: null, guess: 0}),
    'find-again': () => apply(withoutHand()),
    'undo': () => update(settings && settings.undo()),
    'redo': () => update(settings && settings.redo()),
    'reset': () => update(settings.reset()),
    'previous': () => turnTo(picture - 1),
    'next': () => turnTo(picture + 1),
    'save': () => saving.one(settings),
    'save-all': () => saving.all(),
    'add': () => element('picker').click(),
    'choose': () => element('picker').click(),
};

function holdShot(isHeld) {
    element('right-side').textContent = isHeld ? 'Shot' : 'Result';
    Object.assign(stage, {hidesResult: isHeld}).draw();
}

function onKey(event) {
    const hasControl = event.ctrlKey || event.metaKey;
    const key = (hasControl ? `ctrl-${event.shiftKey ? 'shift-' : ''}` : '') + event.key.toLowerCase();
    const hold = () => holdShot(true);
    const shortcuts = {'ctrl-z': ACTIONS.undo, 'ctrl-shift-z': ACTIONS.redo, 'ctrl-y': ACTIONS.redo, 'n': ACTIONS.next, 'p': ACTIONS.previous, 's': hold};
    const action = event.target.id === 'hold' && [' ', 'enter'].includes(key) ? hold : shortcuts[key];
    // A list takes letters, and a field has its own undoing.
    const isForTarget = event.target.matches(hasControl ? '[type=number]' : 'select');
    if (action && !event.altKey && !isForTarget) {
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
    form.addEventListener('change', event => event.target.dataset.twin && onTyped(event));
    form.addEventListener('submit', event => event.preventDefault());
    setInterval(async () => {
        const isBusy = () => settings && form.getAttribute('aria-busy') === 'true';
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
    element('upload-limit').textContent = album.largestUploadMb;
    saving = new Saving(element('saved'), album);
    strip = new Strip(element('strip'), turnTo);
    showNames(album.names);
    takePhotos(element('picker'), album.largestUploadMb, onAdded);
    stage = new Stage(element('stage'), {onMove, onDrag, onSplit: split => element('divider').value = 100 * split});
    listen();
    const wanted = Number(location.hash.slice(1)) - 1;
    await turnTo(album.names[wanted] ? wanted : 0);
}

start().catch(complain);
