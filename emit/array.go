package emit

import (
	"fmt"

	"github.com/dave/jennifer/jen"
)

// arrayDialect is for matrices as flat arrays, on which the generated code works itself:
//
//	for i := range x {
//		x[i] = a11*m1[i] + a12*m2[i]
//	}
//	s.exp(x)
type arrayDialect struct {
	handleDialect
	flat jen.Code
}

func (g *generator) flatType() *jen.Statement {
	return jen.Index(jen.Lit(g.Dim * g.Dim)).Add(g.scalar())
}

func asArray(typ, slice jen.Code) jen.Code { return jen.Parens(jen.Op("*").Add(typ)).Call(slice) }

func (d arrayDialect) sample(node jen.Code) jen.Code {
	return asArray(d.flat, callEngine("Sample", node))
}

func (d arrayDialect) setup() []jen.Code {
	return declare("x", asArray(d.flat, callEngine("Exponent")))
}

func (arrayDialect) assign(name string, terms []term) jen.Code {
	sum := jen.Null()
	for k, t := range positiveFirst(terms) {
		if t.negative {
			sum.Op("-")
		} else if k > 0 {
			sum.Op("+")
		}
		if sum.Add(breakBefore(k)); !t.unit {
			sum.Add(t.code).Op("*")
		}
		sum.Id(t.of).Index(jen.Id("i"))
	}
	return jen.For(jen.Id("i").Op(":=").Range().Id(name)).Block(jen.Id(name).Index(jen.Id("i")).Op("=").Add(sum))
}

func (d arrayDialect) sum(name string, terms []term) []jen.Code {
	return append(declare(name, jen.New(d.flat)), d.assign(name, terms))
}

func (d arrayDialect) commutator(name, left, right string) []jen.Code {
	return append(declare(name, jen.New(d.flat)), jen.Id("s").Dot("commutator").Call(ids(name, left, right)...))
}

func (d arrayDialect) exp(terms []term) []jen.Code {
	return []jen.Code{d.assign("x", terms), jen.Id("s").Dot("exp").Call(jen.Id("x"))}
}

func (d arrayDialect) variation(terms []term) []jen.Code {
	return append([]jen.Code{d.assign("x", terms)}, setVariation(callEngine("Norm"))...)
}

// arrayKernels writes the straight-line methods that arrayDialect calls.
func (g *generator) arrayKernels(f *jen.File) {
	g.expKernel(f)
	if own, partner := g.plan.Depth(); own+partner > 0 {
		g.commutatorKernel(f)
	}
}

func (g *generator) entry(matrix string, i, j int) *jen.Statement {
	return jen.Id(matrix).Index(jen.Lit(i*g.Dim + j))
}

// each returns item(0), …, item(Dim−1).
func (g *generator) each(item func(i int) jen.Code) []jen.Code {
	items := make([]jen.Code, g.Dim)
	for i := range items {
		items[i] = item(i)
	}
	return items
}

func added(terms []jen.Code) jen.Code { return jen.Custom(jen.Options{Separator: "+"}, terms...) }

func (g *generator) expKernel(f *jen.File) {
	u := func(i int) jen.Code { return jen.Id("u").Index(jen.Lit(i)) }
	v := func(i int) jen.Code { return jen.Id(fmt.Sprint("v", i)) }
	p := func(i int) jen.Code { return jen.Id(fmt.Sprint("p", i)) }
	products := g.each(func(i int) jen.Code {
		return jen.Add(p(i)).Op(":=").Add(added(g.each(func(j int) jen.Code { return g.entry("x", i, j).Op("*").Add(v(j)) })))
	})
	updates := g.each(func(i int) jen.Code {
		scaled := jen.Id("r").Op("*").Add(p(i))
		if g.Complex {
			scaled = jen.Complex(jen.Id("r").Op("*").Real(p(i)), jen.Id("r").Op("*").Imag(p(i)))
		}
		return jen.Add(v(i)).Op("=").Add(u(i)).Op("+").Add(scaled)
	})
	reciprocal := declare("r", jen.Lit(1).Op("/").Float64().Call(jen.Id("k")))
	engine := func(method string) jen.Code { return jen.Id("s").Dot("engine").Dot(method).Call() }
	g.method(f, "exp", "exp applies the Taylor polynomial of exp(x) to the state, by Horner's rule.").
		Params(jen.Id("x").Op("*").Add(g.flatType())).Block(
		jen.Id("u").Op(":=").Add(asArray(jen.Index(jen.Lit(g.Dim)).Add(g.scalar()), engine("State"))),
		jen.Id("degree").Op(":=").Add(engine("Degree")),
		jen.List(g.each(v)...).Op(":=").List(g.each(u)...),
		jen.For(jen.Id("k").Op(":=").Id("degree"), jen.Id("k").Op(">").Lit(0), jen.Id("k").Op("--")).
			Block(append(append(reciprocal, products...), updates...)...),
		jen.List(g.each(u)...).Op("=").List(g.each(v)...),
	)
}

func (g *generator) commutatorKernel(f *jen.File) {
	product := func(x, y string, i, j int) jen.Code {
		return jen.Parens(added(g.each(func(k int) jen.Code { return g.entry(x, i, k).Op("*").Add(g.entry(y, k, j)) })))
	}
	g.method(f, "commutator", "commutator sets dst to xy − yx.").
		Params(params(jen.Op("*").Add(g.flatType()), "dst", "x", "y")).BlockFunc(func(body *jen.Group) {
		for i := range g.Dim {
			for j := range g.Dim {
				body.Add(g.entry("dst", i, j)).Op("=").Add(product("x", "y", i, j)).Op("-").Add(product("y", "x", i, j))
			}
		}
	})
}
