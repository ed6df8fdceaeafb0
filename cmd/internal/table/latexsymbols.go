package table

// textSymbols has LaTeX's special characters, and those of its default text fonts.
var textSymbols = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	// After the \\ that ends a row, these would be taken for its options.
	'[': `{[}`, ']': `{]}`, '*': `{*}`,
	// TeX would curl these quotes. Of the default fonts, only the typewriter has a straight double quote.
	'\'': `\textquotesingle{}`, '`': `\textasciigrave{}`, '"': `\texttt{\char34}`,

	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
	'–': `--`, '—': `---`, '‐': `-`, '…': `\ldots{}`, '‘': "`", '’': `'`, '“': "``", '”': `''`, '¡': "!`", '¿': "?`", '⁄': `/`, '\u00a0': `~`,
}

var mathSymbols = map[rune]string{
	'α': `\alpha`, 'β': `\beta`, 'γ': `\gamma`, 'δ': `\delta`, 'ε': `\varepsilon`, 'ζ': `\zeta`, 'η': `\eta`, 'θ': `\theta`,
	'ι': `\iota`, 'κ': `\kappa`, 'λ': `\lambda`, 'μ': `\mu`, 'ν': `\nu`, 'ξ': `\xi`, 'ο': `o`, 'π': `\pi`,
	'ρ': `\rho`, 'σ': `\sigma`, 'τ': `\tau`, 'υ': `\upsilon`, 'φ': `\varphi`, 'χ': `\chi`, 'ψ': `\psi`, 'ω': `\omega`,
	'ς': `\varsigma`, 'ϵ': `\epsilon`, 'ϑ': `\vartheta`, 'ϕ': `\phi`, 'ϖ': `\varpi`, 'ϱ': `\varrho`,

	'Α': `\mathrm{A}`, 'Β': `\mathrm{B}`, 'Γ': `\Gamma`, 'Δ': `\Delta`, 'Ε': `\mathrm{E}`, 'Ζ': `\mathrm{Z}`,
	'Η': `\mathrm{H}`, 'Θ': `\Theta`, 'Ι': `\mathrm{I}`, 'Κ': `\mathrm{K}`, 'Λ': `\Lambda`, 'Μ': `\mathrm{M}`,
	'Ν': `\mathrm{N}`, 'Ξ': `\Xi`, 'Ο': `\mathrm{O}`, 'Π': `\Pi`, 'Ρ': `\mathrm{P}`, 'Σ': `\Sigma`,
	'Τ': `\mathrm{T}`, 'Υ': `\Upsilon`, 'Φ': `\Phi`, 'Χ': `\mathrm{X}`, 'Ψ': `\Psi`, 'Ω': `\Omega`,

	'−': `-`, '·': `\cdot`, '⋅': `\cdot`, '×': `\times`, '÷': `\div`, '±': `\pm`, '∓': `\mp`, '°': `^\circ`, '′': `'`, '•': `\bullet`,
	'≤': `\le`, '≥': `\ge`, '≈': `\approx`, '∼': `\sim`, '≃': `\simeq`, '≡': `\equiv`, '∝': `\propto`, '≪': `\ll`, '≫': `\gg`,
	'→': `\rightarrow`, '←': `\leftarrow`, '↔': `\leftrightarrow`, '↑': `\uparrow`, '↓': `\downarrow`, '↦': `\mapsto`, '⇒': `\Rightarrow`,
	'∞': `\infty`, '∂': `\partial`, '∇': `\nabla`, '∆': `\Delta`, '√': `\surd`, '∫': `\int`, '∑': `\sum`, '∏': `\prod`, 'ℓ': `\ell`,
	'∈': `\in`, '⊂': `\subset`, '∪': `\cup`, '∩': `\cap`, '∅': `\emptyset`, '⊗': `\otimes`, '⊕': `\oplus`, '†': `\dagger`, '§': `\mathsection`,
	'‖': `\|`, '⌈': `\lceil`, '⌉': `\rceil`, '⌊': `\lfloor`, '⌋': `\rfloor`, '⟨': `\langle`, '⟩': `\rangle`,
}

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿⁱᵀᴴᵉᵏᵗˡ"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ᵢⱼₖₗₘₙₜ"
)

// textAccents and mathAccents have the commands for combining marks.
var (
	textAccents = map[rune]string{
		'\u0300': "\\`", '\u0301': `\'`, '\u0302': `\^`, '\u0303': `\~`, '\u0304': `\=`, '\u0306': `\u`, '\u0307': `\.`, '\u0308': `\"`,
		'\u030a': `\r`, '\u030b': `\H`, '\u030c': `\v`, '\u0323': `\d`, '\u0327': `\c`, '\u0331': `\b`,
		// The default fonts have no comma below and no ogonek, and the cedilla is nearest.
		'\u0326': `\c`, '\u0328': `\c`,
		// Unicode decomposes ≠ into = and this stroke.
		'\u0338': `\rlap{/}`,
	}
	mathAccents = map[rune]string{
		'\u0300': `\grave`, '\u0301': `\acute`, '\u0302': `\hat`, '\u0303': `\tilde`, '\u0304': `\bar`, '\u0306': `\breve`,
		'\u0307': `\dot`, '\u0308': `\ddot`, '\u030c': `\check`, '\u0338': `\not`, '\u0342': `\tilde`,
	}
)
