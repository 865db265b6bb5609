import { publish } from '../internal/channels.ts';
import { codedError } from '../internal/errors.ts';
import { checkObject, invalidValue, show } from '../net/checks.ts';
import { FORBIDDEN_IN_HEADER, headersSent } from './errors.ts';
import type { IncomingMessage } from './incoming.ts';
import { STATUS_CODES } from './names.ts';
import { oldStyle } from './old-style.ts';
import { emitClose, type HttpSocket, OutgoingMessage, type OutgoingOptions } from './outgoing.ts';
import { type HeaderList, parseFields } from './outgoing-head.ts';

/** An address in angle brackets, and then any parameters. */
const LINK = /^<[^>]*>(\s*;\s*[^;"\s][^;]*)*$/;

class ServerResponseMethods extends OutgoingMessage {
  declare req: IncomingMessage;
  declare statusCode: number;
  declare statusMessage: string | undefined;
  declare _sent100: boolean;
  declare _expect_continue: boolean;

  assignSocket(socket: HttpSocket): void {
    if (socket._httpMessage)
      throw codedError('ERR_HTTP_SOCKET_ASSIGNED', 'ServerResponse has an already assigned socket');
    socket._httpMessage = this;
    socket.on('close', closeResponse);
    this.socket = socket;
    this.emit('socket', socket);
    this._flush();
  }

  detachSocket(socket: HttpSocket): void {
    socket.removeListener('close', closeResponse);
    socket._httpMessage = this.socket = null;
  }

  writeContinue(done?: () => void): void {
    this._writeRaw('HTTP/1.1 100 Continue\r\n\r\n', 'latin1', done);
    this._sent100 = true;
  }

  writeProcessing(done?: () => void): void {
    this._writeRaw('HTTP/1.1 102 Processing\r\n\r\n', 'latin1', done);
  }

  writeEarlyHints(hints: Record<string, string | string[]>, done?: () => void): void {
    checkObject('hints', hints);
    const { link, ...rest } = hints;
    if (link === undefined || link === null || (Array.isArray(link) && link.length === 0)) return;
    if (![link].flat().every((one) => LINK.test(one))) {
      throw invalidValue('hints', link, 'must be an array or string of format "</styles.css>; rel=preload; as=style"');
    }
    const lines = Object.entries({ Link: [link].flat().join(', '), ...rest }).map(
      ([name, value]) => `${name}: ${value}`,
    );
    this._writeRaw(`HTTP/1.1 103 Early Hints\r\n${lines.join('\r\n')}\r\n\r\n`, 'latin1', done);
  }

  writeHead(status: number, reason?: string | HeaderList, headers?: HeaderList): this {
    if (this._header) throw headersSent('write');
    const code = status | 0;
    if (code < 100 || code > 999) {
      throw codedError(
        'ERR_HTTP_INVALID_STATUS_CODE',
        `Invalid status code: ${typeof status === 'object' ? show(status) : status}`,
        RangeError,
      );
    }
    if (typeof reason === 'string') this.statusMessage = reason;
    else {
      this.statusMessage ||= STATUS_CODES[code] ?? 'unknown';
      headers ??= reason;
    }
    this.statusCode = code;
    if (this._fields && headers) {
      const fields = parseFields(headers).filter(([name]) => name);
      if (Array.isArray(headers)) {
        for (const [name] of fields) this._fields.delete(name.toLowerCase());
        for (const [name, value] of fields) this.appendHeader(name, value);
      } else for (const [name, value] of fields) this.setHeader(name, value);
    }
    if (FORBIDDEN_IN_HEADER.test(this.statusMessage)) {
      throw codedError('ERR_INVALID_CHAR', 'Invalid character in statusMessage', TypeError);
    }
    if (code === 204 || code === 304 || code < 200) this._hasBody = false;
    // The client may or may not send the body that it announced, so the connection cannot be used again.
    if (this._expect_continue && !this._sent100) this.shouldKeepAlive = false;
    this._storeHeader(`HTTP/1.1 ${code} ${this.statusMessage}`, this._fields ? undefined : headers);
    return this;
  }

  override _implicitHeader(): void {
    this.writeHead(this.statusCode);
  }
}

ServerResponseMethods.prototype.statusCode = 200;
Object.assign(ServerResponseMethods.prototype, {
  statusMessage: undefined,
  writeHeader: ServerResponseMethods.prototype.writeHead,
});

export type ServerResponse = ServerResponseMethods;
export const ServerResponse = oldStyle(
  ServerResponseMethods,
  (self, request: IncomingMessage, options?: OutgoingOptions) => {
    Reflect.apply(OutgoingMessage, self, [options]);
    self._sent100 = self._expect_continue = false;
    self.req = request;
    self.sendDate = true;
    self._hasBody = request.method !== 'HEAD';
    if (request.httpVersionMajor < 1 || request.httpVersionMinor < 1) {
      self.useChunkedEncodingByDefault = /\bchunked\b/i.test(String(request.headers.te));
      self.shouldKeepAlive = false;
    }
    publish('http.server.response.created', { request, response: self });
  },
);

function closeResponse(this: HttpSocket): void {
  if (this._httpMessage) emitClose(this._httpMessage);
}
