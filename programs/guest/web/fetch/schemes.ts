/** What the Fetch standard says of URLs: the ports that it bans, and the contents of `data:`. */

/** These belong to other protocols, which a request could be made to pass for. */
const BAD_PORTS = (
  '1 7 9 11 13 15 17 19 20 21 22 23 25 37 42 43 53 69 77 79 87 95 101 102 103 104 109 110 111 113 115 117 119 123 135 ' +
  '137 139 143 161 179 389 427 465 512 513 514 515 526 530 531 532 540 548 554 556 563 587 601 636 989 990 993 995 ' +
  '1719 1720 1723 2049 3659 4045 4190 5060 5061 6000 6566 6665 6666 6667 6668 6669 6679 6697 10080'
).split(' ');

export function hasBadPort({ port }: URL): boolean {
  return BAD_PORTS.includes(port);
}

export function readDataUrl({ href }: URL): { type: string; bytes: Buffer<ArrayBuffer> } {
  const [, given, base64, data] = /^data: *([^,#]*?) *(; *base64 *)?,([^#]*)/i.exec(href) ?? [];
  if (given === undefined || data === undefined) throw new Error('failed to fetch the data URL');
  const text = data.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  const type = given.startsWith(';') ? `text/plain${given}` : given;
  return {
    type: type.includes('/')
      ? type.replace(/^[^;]*/, (name) => name.toLowerCase()).replace(/; +/g, ';')
      : 'text/plain;charset=US-ASCII',
    bytes: Buffer.from(base64 ? atob(text) : text, 'latin1'),
  };
}
