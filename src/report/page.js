function follow({target}) {
    if (target.matches('select')) {
        target.closest('section').querySelectorAll('.run').forEach((run, index) => run.hidden = index !== target.selectedIndex);
    } else {
        target.parentNode.style.setProperty('--split', `${target.value}%`);
    }
}

addEventListener('input', follow);
addEventListener('change', follow);
