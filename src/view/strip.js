// The row of pictures. Each is fetched when it scrolls into view, one at a time.
import {cutout} from './engine.js';

export class Strip {
    constructor(list, onChoice) {
        let fetching = Promise.resolve();
        Object.assign(this, {list, onChoice, buttons: []});
        this.watcher = new IntersectionObserver(entries => {
            for (const {target} of entries.filter(entry => entry.isIntersecting)) {
                this.watcher.unobserve(target);
                fetching = fetching.then(() => this.fill(target));
            }
        });
    }

    // Adds those that it lacks.
    show(names) {
        for (const name of names.slice(this.buttons.length)) {
            const index = this.buttons.length;
            const button = Object.assign(document.createElement('button'), {title: name, value: index});
            button.append(document.createElement('canvas'), Object.assign(document.createElement('span'), {textContent: name}));
            button.addEventListener('click', () => this.onChoice(index));
            this.watcher.observe(button);
            this.buttons.push(button);
            this.list.append(button);
        }
    }

    async fill(button) {
        try {
            const {bitmap, width, height} = await cutout('thumbnail', {picture: button.value});
            Object.assign(button.firstChild, {width, height}).getContext('2d').drawImage(bitmap, 0, 0);
        } catch (error) {
            button.setAttribute('title', error.message);
        }
    }

    mark(index) {
        this.buttons.forEach((button, own) => button.setAttribute('aria-current', own === index));
        this.buttons[index].scrollIntoView({block: 'nearest', inline: 'center'});
    }
}
