// The requests to the program. A setting is named as its flag is.

async function ask(name, values, signal, how = {}) {
    const response = await fetch(`${name}?${new URLSearchParams(values)}`, {signal, ...how}).catch(error => {
        throw error.name === 'AbortError' ? error : new Error('deblur view has ended. Start it again, and open its new address.');
    });
    if (!response.ok) {
        throw new Error((await response.text()).trim());
    }
    return response;
}

export async function describe(name, values = {}, signal = undefined) {
    return (await ask(name, values, signal)).json();
}

// A part of the shot, a draft or the result, and where it lies in the picture.
export async function cutout(name, values, signal) {
    const bytes = await (await ask(name, values, signal)).arrayBuffer();
    const header = new Int32Array(bytes, 0, 5);
    const [x, y, width, height, level] = header;
    const bitmap = await createImageBitmap(new ImageData(new Uint8ClampedArray(bytes, header.byteLength), width, height));
    if (signal && signal.aborted) {
        throw new DOMException('a newer change came', 'AbortError');
    }
    return {bitmap, x: x << level, y: y << level, width: width << level, height: height << level};
}

// Resolves to the picture's number.
export async function upload(file) {
    return (await ask('upload', {name: file.name}, undefined, {method: 'POST', body: file})).json();
}

export async function download(settings, name) {
    const link = document.createElement('a');
    link.href = URL.createObjectURL(await (await ask('file', settings)).blob());
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export function regionText({x, y, width, height}) {
    return `${width}x${height}+${x}+${y}`;
}
