'use strict';

const byId = id => document.getElementById(id);
const drawn = {};
let shown = '';

// The token comes after the #, which a browser never sends. It is then taken out of the address bar.
const given = new URLSearchParams(location.hash.slice(1)).get('token');
byId('token').value = given ?? sessionStorage.getItem('token') ?? '';
history.replaceState(null, '', location.pathname);

async function post(path) {
  const token = byId('token').value.trim();
  sessionStorage.setItem('token', token);
  try {
    const answer = await fetch(path, { method: 'POST', headers: { Authorization: `Bearer ${token}` } });
    byId('answer').textContent = answer.ok ? 'Done.' : answer.status === 401 ? 'Enter the token from the member\'s log first.' : await answer.text();
  } catch {
    byId('answer').textContent = 'The member does not answer.';
  }
}

async function refresh() {
  try {
    const answer = await fetch(`parts?shown=${shown}`, { signal: AbortSignal.timeout(10000) });
    const { version, parts } = await answer.json();
    for (const [id, markup] of Object.entries(parts)) {
      // A part that has not changed is left alone, so that a click on it is not lost.
      if (drawn[id] !== markup) {
        byId(id).innerHTML = drawn[id] = markup;
      }
    }
    shown = version;
  } catch {
    byId('summary').innerHTML = drawn.summary = '<p class="notice bad">This member does not answer. What is below is out of date.</p>';
  }
  setTimeout(refresh, 500);
}

byId('members').addEventListener('click', event => event.target.dataset.post && post(event.target.dataset.post));
byId('link').addEventListener('submit', event => {
  event.preventDefault();
  const form = new FormData(event.target);
  post(`links/${form.get('first')}/${form.get('second')}?delay_ms=${form.get('delay_ms')}&loss=${form.get('loss') / 100}`);
});
byId('access').addEventListener('submit', event => event.preventDefault());
refresh();
