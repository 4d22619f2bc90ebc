// The row of a folder's pictures. Each is fetched when it scrolls into view, one at a time.
import {cutout} from './engine.js';

export class Strip {
    constructor(list, names, onChoice) {
        let fetching = Promise.resolve();
        const watcher = new IntersectionObserver(entries => {
            for (const {target} of entries.filter(entry => entry.isIntersecting)) {
                watcher.unobserve(target);
                fetching = fetching.then(() => this.fill(target));
            }
        });
        this.buttons = names.map((name, index) => {
            const button = Object.assign(document.createElement('button'), {title: name, value: index});
            button.append(document.createElement('canvas'), Object.assign(document.createElement('span'), {textContent: name}));
            button.addEventListener('click', () => onChoice(index));
            watcher.observe(button);
            return button;
        });
        list.append(...this.buttons);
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
