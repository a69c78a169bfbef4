import YAML from 'yaml';

const document = YAML.parseDocument(
  '# top\nbase: &base { a: 1, b: [x, "y"] }\ncopy: *base\ntext: |\n  two\n  lines\nset: !!set { p }\n',
);
document.setIn(['base', 'c'], new Date(0));
YAML.visit(document, { Scalar: (_, node) => void (node.value === 'x' && (node.comment = ' seen')) });
console.log(String(document), document.toJS());
console.log(YAML.parseDocument('a: [1\nb: 2').errors.map(({ code, message }) => `${code} ${message}`));
