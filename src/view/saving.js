// Saving goes on beside whatever the reader does next, with the settings as they were at the click.
import {describe, download} from './engine.js';
import {Settings} from './settings.js';

export class Saving {
    // `album` has the pictures' names, and what their settings start from.
    constructor(report, album) {
        Object.assign(this, {report, album, queue: Promise.resolve(), waiting: 0, saved: [], failures: []});
    }

    one(settings) {
        const query = settings.query();
        this.enqueue(settings.picture, async () => query);
    }

    all() {
        this.album.names.forEach((_, picture) =>
            this.enqueue(picture, async () => new Settings(picture, await describe('scene', {picture}), this.album).query()));
    }

    enqueue(picture, makeQuery) {
        if (this.waiting++ === 0) {
            [this.saved, this.failures] = [[], []];
        }
        const name = this.album.names[picture];
        this.queue = this.queue.then(async () => {
            this.tell(`Saving ${name}${this.waiting > 1 ? `, and then ${this.waiting - 1} more` : ''}`);
            try {
                const query = await makeQuery();
                const output = `${name.replace(/\.[^.]+(\.gz|\.fz)?$/i, '')}-sharp.${query.format}`;
                await download(query, output);
                this.saved.push(output);
            } catch (error) {
                this.failures.push(`Not saved: ${error.message.includes(name) ? '' : `${name}: `}${error.message}`);
            }
            this.waiting--;
            this.tell(this.saved.length ? `Saved ${this.saved.length > 1 ? `${this.saved.length} photos` : this.saved[0]}` : '');
        });
    }

    tell(line) {
        this.report.textContent = [line, ...this.failures].filter(Boolean).join('\n');
    }
}
