// What the search found, its other guesses, and its doubts.
const element = id => document.getElementById(id);

function capitalised(text) {
    return text.replace(/^./gm, letter => letter.toUpperCase());
}

function nameOf({name, variation, linear, shoulder}) {
    const light = shoulder ? ', in linear light with pressed highlights' : ', in linear light';
    return capitalised(variation || name) + (linear ? light : '');
}

function showKernel(image, {picture, family}) {
    image.classList.toggle('point', family === 'none');
    return Object.assign(image, {src: picture, hidden: false});
}

function showGuesses(guesses, picked, onPick) {
    const chosen = picked || (guesses.length && guesses[0].sure ? 1 : 0);
    const hadFocus = element('guesses').contains(document.activeElement);
    const buttons = guesses.map((guess, index) => {
        const button = Object.assign(document.createElement('button'), {type: 'button'});
        button.append(showKernel(Object.assign(new Image(), {alt: ''}), guess), `${index + 1}. ${nameOf(guess)} (${guess.confidence.toFixed(2)})`);
        button.setAttribute('aria-pressed', index + 1 === chosen);
        button.addEventListener('click', () => onPick(index + 1));
        return button;
    });
    element('guesses').replaceChildren(...buttons);
    element('guessing').hidden = buttons.length === 0 || (buttons.length === 1 && chosen === 1);
    if (hadFocus && buttons[chosen - 1]) {
        buttons[chosen - 1].focus();
    }
}

// The program's messages name its flags, for which the page has controls.
export function inPageWords(message, controls) {
    return controls.reduce((text, {name, label}) => text.replace(new RegExp(`--${name}(?![\\w-])`, 'g'), `\u201c${label}\u201d`), message);
}

// `picked` is the reader's own choice among the guesses, from 1, or else 0.
export function showFinding(blur, controls, picked, onPick) {
    const isFound = 'confidence' in blur;
    const advice = isFound && !blur.sure ? 'The picture is left as it is. Pick a guess, drag a box on a detailed part, or choose a blur.' : '';
    showKernel(element('kernel'), blur);
    element('blur').textContent = nameOf(blur);
    element('confidence').textContent = isFound ? `Confidence ${blur.confidence.toFixed(2)}${blur.doubts ? '' : ', sure'}` : 'As you set it';
    element('expect').textContent = blur.expect ? `Expect ${blur.expect}` : '';
    element('doubts').textContent = capitalised(inPageWords(blur.doubts, controls)) + advice;
    element('command').textContent = blur.command;
    showGuesses(blur.guesses, picked, onPick);
}

export function clearFinding() {
    ['blur', 'confidence', 'expect', 'doubts', 'command'].forEach(id => element(id).textContent = '');
    ['kernel', 'guessing'].forEach(id => element(id).hidden = true);
}
