package emit

import (
	"slices"

	"github.com/dave/jennifer/jen"
)

// dialect spells the operations of a step for one kind of engine.
type dialect interface {
	sample(node jen.Code) jen.Code // an expression
	setup() []jen.Code             // after the samples
	sum(name string, terms []term) []jen.Code
	commutator(name, left, right string) []jen.Code
	exp(terms []term) []jen.Code
	difference() jen.Code
	variation(terms []term) []jen.Code
}

func (g *generator) dialect() dialect {
	switch g.engine {
	case twoEngine, qubitEngine:
		return valueDialect{}
	case arrayEngine:
		return arrayDialect{flat: g.flatType()}
	}
	return handleDialect{}
}

func declare(name string, value jen.Code) []jen.Code {
	return []jen.Code{jen.Id(name).Op(":=").Add(value)}
}

func setVariation(value jen.Code) []jen.Code {
	return []jen.Code{jen.Id("variation").Op("=").Add(value)}
}

// termsPerLine keeps long sums readable.
const termsPerLine = 6

// handleDialect is for the engines that hold the matrices, and hand out names for them:
//
//	w.Exp(m1.Times(a11), m2.Times(a12))
type handleDialect struct{}

func (handleDialect) call(method string, terms []term) jen.Code {
	args := make([]jen.Code, len(terms))
	for i, t := range terms {
		args[i] = breakBefore(i).Id(t.of).Dot("Times").Call(t.signed())
	}
	return callEngine(method, args...)
}

func breakBefore(i int) *jen.Statement {
	if i > 0 && i%termsPerLine == 0 {
		return jen.Line()
	}
	return jen.Null()
}

func (handleDialect) sample(node jen.Code) jen.Code { return callEngine("Sample", node) }
func (handleDialect) setup() []jen.Code             { return nil }
func (handleDialect) difference() jen.Code          { return callEngine("Difference", jen.Id("e")) }

func (d handleDialect) sum(name string, terms []term) []jen.Code {
	return declare(name, d.call("Sum", terms))
}

func (handleDialect) commutator(name, left, right string) []jen.Code {
	return declare(name, callEngine("Commutator", ids(left, right)...))
}

func (d handleDialect) exp(terms []term) []jen.Code { return []jen.Code{d.call("Exp", terms)} }

func (d handleDialect) variation(terms []term) []jen.Code { return setVariation(d.call("Norm", terms)) }

// valueDialect is for 2×2 matrices, which are passed by value and stay in registers:
//
//	w.Exp(m1.Times(a11).Plus(m2.Times(a12)))
type valueDialect struct{ handleDialect }

func (valueDialect) expression(terms []term) jen.Code {
	terms = positiveFirst(terms)
	multiple := func(t term) *jen.Statement {
		if t.unit {
			return jen.Id(t.of)
		}
		return jen.Id(t.of).Dot("Times").Call(t.code)
	}
	sum := multiple(terms[0])
	if terms[0].negative {
		sum = jen.Id(terms[0].of).Dot("Times").Call(terms[0].signed())
	}
	for i, t := range terms[1:] {
		method := "Plus"
		if t.negative {
			method = "Minus"
		}
		sum.Op(".").Add(breakBefore(i + 1)).Id(method).Call(multiple(t))
	}
	return sum
}

// positiveFirst saves a negation.
func positiveFirst(terms []term) []term {
	i := max(slices.IndexFunc(terms, func(t term) bool { return !t.negative }), 0)
	return slices.Concat(terms[i:i+1], terms[:i], terms[i+1:])
}

func (d valueDialect) sum(name string, terms []term) []jen.Code {
	return declare(name, d.expression(terms))
}

func (valueDialect) commutator(name, left, right string) []jen.Code {
	return declare(name, jen.Id(left).Dot("Commutator").Call(jen.Id(right)))
}

func (d valueDialect) exp(terms []term) []jen.Code {
	return []jen.Code{callEngine("Exp", d.expression(terms))}
}

func (valueDialect) difference() jen.Code { return callEngine("Difference", ids("e", "u")...) }

func (d valueDialect) variation(terms []term) []jen.Code {
	return setVariation(callEngine("Norm", d.expression(terms)))
}
