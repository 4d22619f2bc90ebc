// The controls of the options, as the program's table describes them. view/controls.c has their form.

function make(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
}

function scaleOf({slider}) {
    return slider.inPercent ? 100 : 1;
}

// A slider, with a field beside it that takes the option's whole range.
function makeSlider(control) {
    const {name, label, help, slider} = control;
    const scale = scaleOf(control);
    const field = make('input', {type: 'number', min: scale * slider.low, max: scale * slider.high, step: 'any'});
    field.dataset.twin = name;
    field.setAttribute('aria-labelledby', `${name}-name ${name}-unit`);
    return make('div', {className: 'slider'},
        make('label', {htmlFor: name, id: `${name}-name`, title: help}, label),
        make('input', {id: name, name, type: 'range', min: scale * slider.least, max: scale * slider.most, step: scale * slider.step}),
        field,
        make('span', {id: `${name}-unit`}, slider.inPercent ? '%' : '\u00d7'));
}

function makeList({name, label, help, choices}) {
    return make('label', {title: help}, label, make('select', {name}, ...choices.map(([text, value]) => new Option(text, value))));
}

export function makeControls(controls) {
    return [...controls.filter(control => control.slider).map(makeSlider), ...controls.filter(control => !control.slider).map(makeList)];
}

// Between an option's value and what its slider shows.
export function toSlider(control, value) {
    return Number((value * scaleOf(control)).toPrecision(12));
}

export function fromControl(control, shown) {
    return control.slider ? Number(shown) / scaleOf(control) : shown;
}

// Named as the flag is, and nothing at the default.
export function queryOf({name, usual, isSwitch}, value) {
    if (value === usual) {
        return {};
    }
    return isSwitch ? {[value]: 1} : {[name]: value};
}
