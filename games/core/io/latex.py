"""Any text as ASCII that LaTeX sets without a package."""

import re
import unicodedata
from functools import cache


def _pairs(table: str, template: str) -> dict[str, str]:
    return {entry[0]: template % entry[1:] for entry in table.split()}


_GREEK = r"""
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota κ\kappa
    λ\lambda μ\mu ν\nu ξ\xi οo π\pi ϖ\varpi ρ\rho ϱ\varrho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi
    χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
"""
_MATHEMATICS = r"""
    ≤\le ≥\ge ⩽\le ⩾\ge ≠\ne ≈\approx ≡\equiv ∼\sim ≃\simeq ≅\cong ≪\ll ≫\gg ≺\prec ≻\succ ∝\propto ≔:=
    ·\cdot ⋅\cdot ×\times ÷\div −- ±\pm ∓\mp ∗\ast ∘\circ •\bullet ⋆\star ⊕\oplus ⊗\otimes √\surd ∞\infty
    ∑\sum ∏\prod ∫\int ∂\partial ∇\nabla ∆\Delta ∈\in ∉\notin ∋\ni ⊂\subset ⊆\subseteq ⊃\supset ⊇\supseteq
    ∪\cup ∩\cap ∖\setminus ∅\emptyset ∀\forall ∃\exists ¬\neg ∧\wedge ∨\vee ⊤\top ⊥\bot ∣\mid ∥\| ‖\|
    →\to ←\leftarrow ↔\leftrightarrow ↑\uparrow ↓\downarrow ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow
    ↦\mapsto ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ⟨\langle ⟩\rangle ⋯\cdots ′{}' °{}^\circ ℓ\ell ℵ\aleph ✓\surd
"""
_TEXT = r"""
    \\textbackslash ~\textasciitilde ^\textasciicircum <\textless >\textgreater |\textbar –\textendash
    —\textemdash ‘\textquoteleft ’\textquoteright “\textquotedblleft ”\textquotedblright …\ldots †\dag ‡\ddag
    §\S ¶\P ©\copyright £\pounds €\texteuro ¡\textexclamdown ¿\textquestiondown
    ß\ss æ\ae Æ\AE œ\oe Œ\OE ø\o Ø\O ł\l Ł\L ı\i
"""
_SPELLINGS = (
    {symbol: "\\" + symbol for symbol in "&%$#_{}"}
    | {symbol: "{" + symbol + "}" for symbol in "[]*"}  # or the \\ before them would take them as options
    | dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ‐⁄", "ABEZHIKMNOPTX-/", strict=True))
    | _pairs(_GREEK + _MATHEMATICS, "$%s$")
    | _pairs(_TEXT, "%s{}")
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_SCRIPTS = {"<super>": r"\textsuperscript{%s}", "<sub>": r"\textsubscript{%s}", "<fraction>": r"\,%s"}
# A character with the combining accents that follow it.
_LETTER = re.compile("(.)([\u0300-\u036f]*)", re.DOTALL)


def escaped(text: str) -> str:
    r"""Text that LaTeX prints as it stands. A character that it lacks is shown by its code point.

    >>> print(escaped("Erdős: 5% of λ²"))
    Erd\H{o}s: 5\% of $\lambda$\textsuperscript{2}
    """
    return "".join(_spelled(*letter) for letter in _LETTER.findall(unicodedata.normalize("NFD", text)))


@cache
def _spelled(symbol: str, accents: str) -> str:
    if accents:
        if (whole := unicodedata.normalize("NFC", symbol + accents)) in _SPELLINGS:  # ≠ is = with a stroke
            return _SPELLINGS[whole]
        inner, accent = _spelled(symbol, accents[:-1]), accents[-1]
        return rf"\{_ACCENTS[accent]}{{{inner}}}" if accent in _ACCENTS else inner + _spelled(accent, "")
    if symbol in _SPELLINGS or symbol.isascii():
        return _SPELLINGS.get(symbol, symbol)
    if (plain := unicodedata.normalize("NFKD", symbol)) != symbol:  # a variant, such as ² or ℝ
        return _SCRIPTS.get(unicodedata.decomposition(symbol).split()[0], "%s") % escaped(plain)
    return f"{{[}}U+{ord(symbol):04X}{{]}}"
