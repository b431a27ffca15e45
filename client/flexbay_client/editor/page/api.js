// The calls to `flexbay edit`.

export class Failure extends Error {
  // If it `isOutage`, the same call may work later.
  constructor(lines, isOutage) {
    super(lines.join("\n"));
    Object.assign(this, { lines, isOutage });
  }
}

function lost(error) {
  if (error instanceof Failure || error.name === "AbortError") throw error;
  throw new Failure(["The connection to flexbay edit is lost."], true);
}

async function post(name, body, signal) {
  const headers = { "content-type": "application/json" };
  const response = await fetch(name, { method: "POST", headers, body: JSON.stringify(body), signal });
  if (response.ok) return response;
  throw new Failure((await response.json()).failure, response.status > 400);
}

export const ask = (name, body, signal) => post(name, body, signal).then((response) => response.json()).catch(lost);

export const fetchFile = (body) => post("download", body).then((response) => response.blob()).catch(lost);

// Pass each server-sent event's data to `hear`.
export async function listen(name, body, signal, hear) {
  const response = await post(name, body, signal).catch(lost);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const { value, done } = await reader.read().catch(lost);
    if (done) return;
    const events = (rest + value).split("\n\n");
    rest = events.pop();
    for (const event of events) if (event.startsWith("data: ")) hear(JSON.parse(event.slice(6)));
  }
}

export async function encoded(files) {
  const read = (file) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve([file.name, reader.result.split("base64,")[1] ?? ""]);
      reader.onerror = () => reject(new Failure([`${file.name} cannot be read. For a folder, drop its files.`], false));
      reader.readAsDataURL(file);
    });
  return Object.fromEntries(await Promise.all([...files].map(read)));
}
