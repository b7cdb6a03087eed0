package expr

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/scanner"
)

// Limits of a system's text, far above real use.
const (
	maxBytes   = 1 << 22
	maxNesting = 200
)

const endOfStatement = ';'

type token struct {
	kind         rune
	text         string
	line, column int
}

// parser descends recursively. After the first error every rule returns at once.
type parser struct {
	graph   *Graph
	tokens  []token
	names   map[string]ID
	nesting int
	err     error
}

// Parse translates the text of a system; see ode.Parse for the language.
func Parse(text string) (*Graph, error) {
	if len(text) > maxBytes {
		return nil, fmt.Errorf("the equations take %d bytes, and the limit is %d", len(text), maxBytes)
	}
	p := &parser{names: map[string]ID{}}
	p.scan(text)
	p.declareVariables()
	for p.err == nil && p.peek().kind != scanner.EOF {
		if !p.accept(endOfStatement) {
			p.statement()
		}
	}
	if p.err == nil && p.graph.Size() == 0 {
		p.err = errors.New("there is no equation; write one like x' = -x")
	}
	if p.err != nil {
		return nil, p.err
	}
	return p.graph, nil
}

func (p *parser) scan(text string) {
	var s scanner.Scanner
	s.Init(strings.NewReader(text))
	s.Mode, s.Whitespace = scanner.ScanIdents|scanner.ScanFloats, 1<<' '|1<<'\t'|1<<'\r'
	s.Error = func(*scanner.Scanner, string) {} // the rules refuse what the scanner complains of
	open := 0
	for kind := s.Scan(); kind != scanner.EOF; kind = s.Scan() {
		switch kind {
		case '#':
			for s.Peek() != '\n' && s.Peek() != scanner.EOF {
				s.Next()
			}
			continue
		case '(':
			open++
		case ')':
			open--
		case '\n':
			if open > 0 {
				continue
			}
			kind = endOfStatement
		}
		p.tokens = append(p.tokens, token{kind, s.TokenText(), s.Line, s.Column})
	}
	end := s.Pos()
	p.tokens = append(p.tokens, token{endOfStatement, "\n", end.Line, end.Column}, token{kind: scanner.EOF})
}

// declareVariables finds the names that have a derivative, so that any line can use them.
func (p *parser) declareVariables() {
	var variables []token
	for i, t := range p.tokens {
		if t.kind == scanner.Ident && p.tokens[i+1].kind == '\'' && (i == 0 || p.tokens[i-1].kind == endOfStatement) {
			variables = append(variables, t)
		}
	}
	p.graph = NewGraph(len(variables))
	p.names["t"], p.names["pi"] = p.graph.Time(), p.graph.intern(node{op: opPi, constant: true})
	for i, t := range variables {
		p.define(t, ID(i))
		p.graph.names = append(p.graph.names, t.text)
	}
}

func (p *parser) define(name token, id ID) {
	if _, taken := p.names[name.text]; taken {
		p.fail(name, "%s already has a meaning", name.text)
	}
	p.names[name.text] = id
}

func (p *parser) fail(at token, format string, args ...any) ID {
	if p.err == nil {
		p.err = fmt.Errorf("line %d, column %d: %s", at.line, at.column, fmt.Sprintf(format, args...))
	}
	return 0
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) accept(kind rune) bool {
	if p.err != nil || p.peek().kind != kind {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}

func (p *parser) expect(kind rune, wanted string) {
	if found := p.peek(); !p.accept(kind) {
		if found.text == "\n" {
			p.fail(found, "expected %s before the end of the line", wanted)
		}
		p.fail(found, "expected %s, not %q", wanted, found.text)
	}
}

func (p *parser) statement() {
	name := p.peek()
	p.expect(scanner.Ident, "a name")
	derivative := p.accept('\'')
	p.expect('=', "=")
	value := p.sum()
	p.expect(endOfStatement, "an operator")
	switch {
	case p.err != nil:
	case derivative:
		p.graph.SetRate(p.names[name.text], value)
	default:
		p.define(name, value)
	}
}

func (p *parser) sum() ID {
	value := p.product()
	for {
		switch {
		case p.accept('+'):
			value = p.graph.Add(value, p.product())
		case p.accept('-'):
			value = p.graph.Sub(value, p.product())
		default:
			return value
		}
	}
}

func (p *parser) product() ID {
	value := p.factor()
	for {
		switch {
		case p.accept('*'):
			value = p.graph.Mul(value, p.factor())
		case p.accept('/'):
			value = p.graph.apply(opDiv, value, p.factor())
		default:
			return value
		}
	}
}

// factor reads a signed power, so that -x^2 is −(x²) and a^b^c is a^(b^c).
func (p *parser) factor() ID {
	p.nesting++
	defer func() { p.nesting-- }()
	switch {
	case p.nesting > maxNesting:
		return p.fail(p.peek(), "the expression is nested more than %d deep", maxNesting)
	case p.accept('+'):
		return p.factor()
	case p.accept('-'):
		return p.graph.unary(opNegate, p.factor())
	}
	base := p.operand()
	if p.accept('^') {
		return p.graph.Pow(base, p.factor())
	}
	return base
}

func (p *parser) operand() ID {
	t := p.peek()
	switch {
	case p.accept(scanner.Int) || p.accept(scanner.Float):
		if _, err := strconv.ParseFloat(t.text, 64); err != nil {
			return p.fail(t, "%s is not a number within the range of double precision", t.text)
		}
		return p.graph.literal(t.text)
	case p.accept(scanner.Ident):
		if p.peek().kind == '(' {
			return p.call(t)
		}
		id, ok := p.names[t.text]
		if !ok {
			return p.fail(t, "%s is neither a variable nor defined on an earlier line", t.text)
		}
		return id
	}
	p.expect('(', "a number, a name or (")
	if p.err != nil {
		return 0
	}
	value := p.sum()
	p.expect(')', ")")
	return value
}

func (p *parser) call(name token) ID {
	functions := []string{"sqrt", "exp", "log", "sin", "cos"}
	if !slices.Contains(functions, name.text) {
		return p.fail(name, "%s is not one of the functions %s", name.text, strings.Join(functions, ", "))
	}
	g, argument := p.graph, p.operand()
	switch name.text {
	case "sqrt":
		return g.Pow(argument, g.Number(0.5))
	case "exp":
		return g.unary(opExp, argument)
	case "log":
		return g.unary(opLog, argument)
	}
	sin, cos := g.sinCos(argument)
	if name.text == "sin" {
		return sin
	}
	return cos
}
