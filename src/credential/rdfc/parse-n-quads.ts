/** RDF 1.1 N-Quads. */
import { refuse } from '../../problem/error.js';
import { quote } from '../../problem/quote.js';
import { isAbsoluteIri, isLanguageTag, type Quad, taggedLiteral, typedLiteral, XSD } from './quad.js';

const IRI = '<[^>]*>';
const LABEL_PART = '\\w:\\u00b7\\u00c0-\\uffff-';
const RESOURCE = `${IRI}|_:[.${LABEL_PART}]*[${LABEL_PART}]`;
const LITERAL = `"([^"\\\\]*(?:\\\\.[^"\\\\]*)*)"(?:\\^\\^(${IRI})|@([A-Za-z0-9-]+))?`;
const GAP = '[ \\t]*';
/** A label may hold "_:", so without this a run of labels could be split in quadratically many ways. */
const WHOLE = `(?![${LABEL_PART}](?<=[${LABEL_PART}]{2}|\\..))`;
const STATEMENT = new RegExp(
  `^${GAP}(${RESOURCE})${GAP}(${IRI})${GAP}(?:(${RESOURCE})${WHOLE}|${LITERAL})${GAP}(?:(${RESOURCE})${GAP})?\\.${GAP}(?:#.*)?$`,
  's',
);
const UNESCAPED: Record<string, string> = {
  t: '\t',
  b: '\b',
  n: '\n',
  r: '\r',
  f: '\f',
  '"': '"',
  "'": "'",
  '\\': '\\',
};

export function parseNQuads(text: string): Quad[] {
  return text
    .replace(/^\ufeff/, '')
    .split(/\r\n?|\n/)
    .flatMap((line, index) => (/^[ \t]*(?:#|$)/.test(line) ? [] : [parseStatement(line, index + 1)]));
}

function parseStatement(line: string, number: number): Quad {
  const fail = (found: string, expected: string): never =>
    refuse('malformed', `Line ${number} of the N-Quads has ${quote(found)}; expected ${expected}.`);

  const decode = (text: string): string =>
    text.replace(/\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|(.?))/gs, (found, short, long, single) => {
      if (single !== undefined) return UNESCAPED[single] ?? fail(found, 'an escape sequence');
      const code = Number.parseInt(short ?? long, 16);
      return code <= 0x10ffff ? String.fromCodePoint(code) : fail(found, 'a Unicode code point');
    });
  const iri = (term: string): string => {
    const value = decode(term.slice(1, -1));
    return isAbsoluteIri(value) && !term.includes("\\'") ? value : fail(term, 'an absolute IRI');
  };
  const resource = (term = ''): string => (term.startsWith('<') ? `<${iri(term)}>` : term);

  const [, subject, predicate, object, text = '', datatype, language, graph] =
    STATEMENT.exec(line) ?? fail(line, 'a subject, a predicate, an object, perhaps a graph, and a full stop');
  const literal = (): string => {
    if (language === undefined) return typedLiteral(decode(text), datatype ? iri(datatype) : `${XSD}string`);
    return isLanguageTag(language) ? taggedLiteral(decode(text), language) : fail(language, 'a language tag');
  };
  return [resource(subject), resource(predicate), object ? resource(object) : literal(), resource(graph)];
}
