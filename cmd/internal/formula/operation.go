package formula

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// An op is a kind of node.
type op uint8

const (
	opNumber op = iota

	// The operations that a Scope defines.
	opName
	opCall

	// The operations whose value is 1 or 0.
	opMatch // NAME == "TEXT", which a Scope also defines
	opLess
	opAtMost
	opGreater
	opAtLeast
	opEqual
	opUnequal
	opAnd
	opOr
	opBoth // a product of two truths, which is 0 if either is, even if the other is NaN
	opNot

	opAdd
	opSubtract
	opMultiply
	opDivide
	opPower
	opNegate
	opGate     // a truth times a value, which is evaluated only if the truth holds
	opChain    // an inner derivative times an outer one, which is evaluated only if the inner is not 0
	opSoftplus // log(1 + exp(a))
	opDigamma  // the derivative of lgamma

	// The functions that a formula can call.
	opWhere
	opAbs
	opSign
	opSqrt
	opExp
	opExpm1
	opLog
	opLog1p
	opLog10
	opSin
	opCos
	opTanh
	opMin
	opMax
	opErf
	opErfc
	opNormcdf
	opSigmoid
	opLgamma
	opCount
)

func (o op) isScoped() bool     { return o >= opName && o <= opMatch }
func (o op) isTruth() bool      { return o >= opMatch && o <= opNot }
func (o op) isComparison() bool { return o >= opLess && o <= opUnequal }

// An operation is how an op is written and computed. One that may skip an
// operand has neither function.
type operation struct {
	name   string
	unary  func(a float64) float64
	binary func(a, b float64) float64
}

var operations = [opCount]operation{
	opLess:     {name: "<", binary: func(a, b float64) float64 { return truth(a < b, a, b) }},
	opAtMost:   {name: "<=", binary: func(a, b float64) float64 { return truth(a <= b, a, b) }},
	opGreater:  {name: ">", binary: func(a, b float64) float64 { return truth(a > b, a, b) }},
	opAtLeast:  {name: ">=", binary: func(a, b float64) float64 { return truth(a >= b, a, b) }},
	opEqual:    {name: "==", binary: func(a, b float64) float64 { return truth(a == b, a, b) }},
	opUnequal:  {name: "!=", binary: func(a, b float64) float64 { return truth(a != b, a, b) }},
	opAnd:      {name: "and"},
	opOr:       {name: "or"},
	opBoth:     {binary: both},
	opNot:      {name: "not", unary: func(a float64) float64 { return truth(a == 0, a, a) }},
	opAdd:      {name: "+", binary: func(a, b float64) float64 { return a + b }},
	opSubtract: {name: "-", binary: func(a, b float64) float64 { return a - b }},
	opMultiply: {name: "*", binary: func(a, b float64) float64 { return a * b }},
	opDivide:   {name: "/", binary: func(a, b float64) float64 { return a / b }},
	opPower:    {name: "^", binary: power},
	opNegate:   {unary: func(a float64) float64 { return -a }},
	opSoftplus: {unary: softplus},
	opDigamma:  {name: "digamma", unary: digamma},
	opWhere:    {name: "where"},
	opAbs:      {name: "abs", unary: math.Abs},
	opSign:     {name: "sign", unary: sign},
	opSqrt:     {name: "sqrt", unary: math.Sqrt},
	opExp:      {name: "exp", unary: exp},
	opExpm1:    {name: "expm1", unary: math.Expm1},
	opLog:      {name: "log", unary: log},
	opLog1p:    {name: "log1p", unary: math.Log1p},
	opLog10:    {name: "log10", unary: log10},
	opSin:      {name: "sin", unary: math.Sin},
	opCos:      {name: "cos", unary: math.Cos},
	opTanh:     {name: "tanh", unary: math.Tanh},
	opMin:      {name: "min", binary: func(a, b float64) float64 { return min(a, b) }},
	opMax:      {name: "max", binary: func(a, b float64) float64 { return max(a, b) }},
	opErf:      {name: "erf", unary: math.Erf},
	opErfc:     {name: "erfc", unary: math.Erfc},
	opNormcdf:  {name: "normcdf", unary: func(a float64) float64 { return math.Erfc(-a/math.Sqrt2) / 2 }},
	opSigmoid:  {name: "sigmoid", unary: sigmoid},
	opLgamma:   {name: "lgamma", unary: lgamma},
}

// Functions returns the names of the language's functions.
func Functions() []string {
	var names []string
	for _, function := range operations[opWhere:] {
		names = append(names, function.name)
	}
	return names
}

func functionNamed(name string) (op, bool) {
	for kind := opWhere; kind < opCount; kind++ {
		if operations[kind].name == name {
			return kind, true
		}
	}
	return 0, false
}

// operatorNamed returns the op of a binary operator in the parser's tree.
func operatorNamed(sign string) op {
	switch sign {
	case "**":
		return opPower
	case "&&": // joins the links of a chained comparison
		return opAnd
	}
	kind := opLess
	for operations[kind].name != sign {
		kind++
	}
	return kind
}

// truth returns the value of a comparison of a and b.
func truth(holds bool, a, b float64) float64 {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case holds:
		return 1
	}
	return 0
}

func both(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// power is math.Pow, except that NaN^0 and 1^NaN are NaN.
func power(a, b float64) float64 {
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.NaN()
	}
	if a > 0 && a < smallestNormal { // math.Pow calls math.Log
		return math.Pow(a*0x1p54, b) * math.Pow(0x1p-54, b)
	}
	return math.Pow(a, b)
}

func sign(a float64) float64 {
	if a == 0 || math.IsNaN(a) {
		return a + 0
	}
	return math.Copysign(1, a)
}

const smallestNormal = 0x1p-1022

// exp is math.Exp, which on amd64 overflows a little too soon.
func exp(a float64) float64 {
	if a > 709 {
		return math.Exp(a-1) * math.E
	}
	return math.Exp(a)
}

// log is math.Log, which on amd64 is wrong for subnormal numbers.
func log(a float64) float64 {
	if a < smallestNormal {
		return math.Log(a*0x1p54) - 54*math.Ln2
	}
	return math.Log(a)
}

// log10 is exact at the powers of ten, so that log10(1000) >= 3 holds.
func log10(a float64) float64 {
	result := log(a) * math.Log10E
	if whole := math.Round(result); math.Abs(whole) < 300 && math.Pow10(int(whole)) == a {
		return whole
	}
	return result
}

func softplus(a float64) float64 { return max(a, 0) + math.Log1p(math.Exp(-math.Abs(a))) }

func sigmoid(a float64) float64 {
	if a < 0 {
		odds := math.Exp(a)
		return odds / (1 + odds)
	}
	return 1 / (1 + math.Exp(-a))
}

func lgamma(a float64) float64 {
	value, _ := math.Lgamma(a)
	return value
}

// digamma is mathext.Digamma, whose series is accurate to rounding only for large arguments.
func digamma(a float64) float64 {
	const seriesStart = 30
	if a <= 0 {
		return digamma(1-a) - math.Pi/math.Tan(math.Pi*a)
	}
	var shift float64
	for ; a < seriesStart; a++ {
		shift += 1 / a
	}
	return mathext.Digamma(a) - shift
}
