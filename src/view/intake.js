// Photos that are dropped, picked or pasted go to the program, one after another.
import {upload} from './engine.js';

// onAdded(first, refusals) gets the number of the first that was taken, if any was, and a line on each that was not.
export function takePhotos(picker, largestMb, onAdded) {
    const send = async files => {
        const refusals = [];
        let first;
        for (const file of files) {
            try {
                if (file.size > 1e6 * largestMb) {
                    throw new Error(`it has more than ${largestMb} MB; name it on the command line`);
                }
                const index = await upload(file);
                first = first === undefined ? index : first;
            } catch (error) {
                refusals.push(`${file.name}: ${error.message}`);
            }
        }
        if (files.length) {
            onAdded(first, refusals);
        }
    };
    const markDropping = isDropping => document.body.classList.toggle('dropping', isDropping);
    picker.addEventListener('change', () => {
        send([...picker.files]);
        picker.value = '';
    });
    addEventListener('paste', event => send([...event.clipboardData.files]));
    addEventListener('dragover', event => {
        event.preventDefault();
        markDropping(true);
    });
    addEventListener('dragleave', () => markDropping(false));
    addEventListener('drop', event => {
        event.preventDefault();
        markDropping(false);
        send([...event.dataTransfer.files]);
    });
}
