import { expect, test } from 'vitest';
import { html } from '../../../../report/page/html/markup.ts';
import { htmlPage } from '../../../../report/page/html/page.ts';

test('values stay text in elements and attributes', () => {
  const text = `</p>"'&`;
  expect(html`<p title="${text}">${text}</p>`.source).toBe(
    '<p title="&#60;/p&#62;&#34;&#39;&#38;">&#60;/p&#62;&#34;&#39;&#38;</p>',
  );
});

test('templates nest, lists join, and false and undefined leave nothing', () => {
  expect(html`<ul>${['<', 0].map((item) => html`<li>${item}</li>`)}${false}${undefined}</ul>`.source).toBe(
    '<ul><li>&#60;</li><li>0</li></ul>',
  );
});

test('characters that XML forbids, or that reorder text, are written as escapes', () => {
  expect(html`${'\u001b\u202e\ud800\uffff😀'}`.source).toBe('\\u001b\\u202e\\ud800\\uffff😀');
});

test("a page's title and body stay text", () => {
  expect(htmlPage({ title: '</title><script>', body: '<script>' })).not.toContain('<script>');
});
