import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { parseJson } from "../../src/formats/json.js";
import { InputError } from "../../src/runtime/errors.js";
import { optionName } from "../../src/runtime/option-names.js";

const LOOPBACK = "127.0.0.1";
const MOST_BODY_BYTES = 2 ** 18;

const HEADERS = {
  "Cache-Control": "no-store",
  // No other site may lay the page under a decoy, and so have a button pressed.
  "Content-Security-Policy": "frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

export interface Routes {
  /** By path. A string is sent as HTML, and anything else as JSON. They must change nothing. */
  readonly views: ReadonlyMap<string, (query: URLSearchParams) => unknown>;
  /** By path. They need the token. A string that one gives is sent as a warning. */
  readonly actions: ReadonlyMap<string, (body: unknown) => unknown>;
}

export interface Served {
  /** The page's address, with the token as its fragment, which a browser sends to no server. */
  readonly url: string;
  close(): Promise<void>;
}

type Answer = readonly [status: number, type: string, body: string];

function refusal(status: number, text: string): Answer {
  return [status, "text/plain", text];
}

async function bodyOf(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MOST_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MOST_BODY_BYTES) throw new InputError("the request is too large", "Send less.");
  return parseJson(Buffer.concat(chunks).toString(), "the request");
}

async function answer(request: IncomingMessage, { views, actions }: Routes, token: string): Promise<Answer> {
  const { host = "", origin, authorization = "" } = request.headers;
  // A site can point a name of its own at this computer, but cannot make the browser send one of these.
  const isOurs = [LOOPBACK, "localhost"].some(
    (name) => host === new URL(`http://${name}:${request.socket.localPort}`).host,
  );
  if (!isOurs || (origin !== undefined && origin !== `http://${host}`)) {
    return refusal(403, "The station answers only its own page, on this computer.");
  }
  const [path, query] = (request.url ?? "").split(/\?(.*)/s);
  const view = request.method === "GET" && views.get(path);
  if (view) {
    const content = await view(new URLSearchParams(query));
    return typeof content === "string"
      ? [200, "text/html", content]
      : [200, "application/json", JSON.stringify(content ?? null)];
  }
  const action = request.method === "POST" && actions.get(path);
  if (!action) return refusal(404, "There is no such page.");
  const [given, wanted] = [authorization, `Bearer ${token}`].map((text) => Buffer.from(text));
  if (given.length !== wanted.length || !timingSafeEqual(given, wanted)) {
    return refusal(403, "This page may only look. To act, open the whole address that the station printed.");
  }
  const warning = await action(await bodyOf(request));
  return [200, "text/plain", typeof warning === "string" ? warning : ""];
}

/** Serves on loopback. Port 0 takes any that is free. */
export async function serve(routes: Routes, port: number): Promise<Served> {
  const token = randomBytes(24).toString("base64url");
  const server = createServer(async (request: IncomingMessage, response: ServerResponse) => {
    const [status, type, body] = await answer(request, routes, token).catch((error) =>
      error instanceof InputError
        ? refusal(400, error.message)
        : refusal(500, `nearscope failed through a fault of its own. Please report it: ${error}`),
    );
    response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(body);
  });
  await once(server.listen(port, LOOPBACK), "listening").catch(({ code }) => {
    throw new InputError(`port ${port} cannot be used (${code})`, "Give another.", { place: optionName("httpPort") });
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/#${token}`,
    async close() {
      server.close();
      server.closeAllConnections();
      await once(server, "close");
    },
  };
}
