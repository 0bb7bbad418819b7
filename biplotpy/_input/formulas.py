"""Reads a model formula, and has formulaic compute its columns.

formulaic sees an alias in place of each column's name, so that no name can be taken for a keyword,
a function or an operator. It is slow to import, and most chains have no formula.
"""

import ast
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from math import comb, prod
from typing import Any

import numpy as np
import pandas as pd

from .._errors import BiplotError, listed
from .._options import check_limit, check_square_matrix_size
from .arguments import text
from .frames import clean_name

_TOKEN = re.compile(
    r"""
    `(?P<quoted>(?:[^`]|``)+)`
    | "[^"]*" | '[^']*' | %in% | ~
    | (?:True|False|None|np\.(?:pi|e)|contr\.(?:sum|helmert|poly|treatment|SAS|diff))(?![\w.])
    | [\d.]+(?:[eE][+-]?\d+)?(?![\w.])
    | (?!np\.|contr\.)(?P<with_method>[\w.]+)(?=\.\w+\()
    | [\w.]+\s*(?:\(|=(?!=))  # This is a function, or a keyword of one.
    | (?P<plain>[\w.]+)
    """,
    re.VERBOSE,
)
_ALIAS = re.compile(r"_column_\d+_")
_ELEMENTWISE = {name: value for name, value in vars(np).items() if isinstance(value, np.ufunc)}
_BASES = {"poly", "bs", "cc", "cr", "cs", "hashed"}
# The result of these depends on all the rows, and formulaic does not keep it for new ones.
_SUMMARIES = set("min max sum mean median std var quantile percentile rank len diff".split())
# formulaic evaluates a term as Python code, which may use only these names and attributes.
_ALLOWED = {*_ELEMENTWISE, *_BASES, *_SUMMARIES} | set(
    "C I np contr center scale standardize exp10 treatment helmert SAS Treatment Sum Helmert Diff "
    "Poly pi e round pow clip where isin between digitize astype float int list range".split()
)


@dataclass(frozen=True, eq=False)
class Formula:
    terms: list[Any]  # These are formulaic's terms, without the constant.
    columns: dict[str, str]  # The name of each column that the terms use, by its alias.
    only_levels: set[str]  # The columns that appear only as C(column).
    named: list[str]  # These include the columns whose terms the formula removes again.
    summaries: list[str]  # The functions of all the rows that it calls, such as mean.

    def spelled(self, aliased: str) -> str:
        return _ALIAS.sub(lambda alias: self.columns.get(alias[0], alias[0]), aliased)

    def variables(self, term: Any) -> list[str]:
        return [name for alias, name in self.columns.items() if alias in str(term)]

    def evaluate(self, frame: pd.DataFrame, terms: Any, **options: Any) -> Any:
        """Compute a list of terms and a constant, or the specification that the fit gave."""
        import formulaic
        from formulaic.transforms import stateful_transform

        if isinstance(terms, list):
            terms = formulaic.Formula(["1", *terms])
        frame = frame.rename(columns=str)[list(self.columns.values())]
        frame = frame.set_axis(list(self.columns), axis=1)
        context = _ELEMENTWISE | {"C": stateful_transform(_as_levels)}
        try:
            with np.errstate(all="ignore"):
                return terms.get_model_matrix(frame, context=context, na_action="ignore", **options)
        except Exception as error:  # A term is the user's own code, and can fail in any way.
            if isinstance(error.__cause__, BiplotError):
                raise error.__cause__ from None
            raise BiplotError(
                f"The formula cannot be computed: {self.spelled(str(error))}. "
                "Write a power as I(a**2), or compute the term as a column of the table."
            ) from None

    def count_columns(self, frame: pd.DataFrame) -> int:
        """Estimate the columns of the design from those of the main effects alone."""
        from formulaic.parser.types import Term

        factors = dict.fromkeys(factor for term in self.terms for factor in term.factors)
        fitted = self.evaluate(frame, [Term([f]) for f in factors], output="sparse").model_spec
        df = {term.factors[0]: len(columns) for term, columns in fitted.term_indices.items()}
        levels = {f: df.get(f, 1) + (f in fitted.factor_contrasts) for f in factors}
        # An interaction without its main effects has a column for every combination of levels.
        count = max(
            sum(prod(df.get(f, 1) for f in term.factors) for term in self.terms),
            *(prod(levels[f] for f in term.factors) for term in self.terms),
        )
        job = f"The formula makes {count:,} columns, so its model"
        check_square_matrix_size(count, job, "Use fewer interactions or levels")
        return count


def _as_levels(values: Any, *args: Any, _state: dict[str, Any], **keywords: Any) -> Any:
    """Act as formulaic's ``C``, which would take an unseen level for the first one."""
    from formulaic.transforms import C

    levels = pd.Series(values).unique()
    what = f"C() in the formula makes {len(levels):,} levels"
    check_limit("max_levels", len(levels), what, "Leave out C() to use the values as numbers")
    known = _state.setdefault("levels", list(keywords.get("levels", levels)))
    if unseen := [level for level in levels if level not in known]:
        raise BiplotError(
            f"C() in the formula has the levels {listed(known)}, but some rows have "
            f"{listed(unseen)}. Drop those rows."
        )
    return C(values, *args, **keywords)


def read_formula(formula: Any) -> Formula:
    aliased, aliases = _with_aliases(text("formula", formula))
    terms = _terms(aliased, formula)
    uses: Counter[str] = Counter()
    marked: Counter[str] = Counter()
    summaries = []
    for code in dict.fromkeys(factor.expr for term in terms for factor in term.factors):
        for node in ast.walk(ast.parse(code)):
            match node:
                case ast.Name(name) if name in aliases:
                    uses[name] += 1
                case ast.Name(name) | ast.Attribute(attr=name) if name not in _ALLOWED:
                    raise BiplotError(
                        f"A formula cannot use {name!r}. It can do arithmetic, call mathematical "
                        "functions such as log(a), and make levels with C(a). Compute any other "
                        "term as a column, and put a name with brackets between backticks."
                    )
                case ast.Attribute(ast.Name("contr")):
                    pass  # The contrasts contr.sum and contr.diff are not summaries.
                case ast.Name(name) | ast.Attribute(attr=name) if name in _SUMMARIES:
                    summaries.append(name)
                case ast.Call(ast.Name("C"), [ast.Name(name), *_]):
                    marked[name] += 1
                case ast.Call(ast.Name(name)) if name in _BASES:
                    _check_degree(name, node)
    if not uses:
        raise BiplotError(f'The formula {formula!r} names no column. Write it as in "a + b".')
    columns = {alias: name for alias, name in aliases.items() if alias in uses}
    only_levels = {name for alias, name in columns.items() if marked[alias] == uses[alias]}
    return Formula(terms, columns, only_levels, list(aliases.values()), summaries)


def _check_degree(name: str, call: ast.Call) -> None:
    named = [given.value for given in call.keywords if given.arg in ("df", "degree", "levels")]
    for size in (*call.args[1:2], *named):
        if isinstance(size, ast.Constant) and isinstance(size.value, int):
            what = f"{name}() in the formula makes {size.value:,} columns"
            check_limit("max_levels", size.value, what, "Ask for fewer")


def _with_aliases(formula: str) -> tuple[str, dict[str, str]]:
    """Return the right side with an alias for each column, and the names by their aliases."""
    aliases: dict[str, str] = {}

    def replaced(token: re.Match[str]) -> str:
        left, right = formula[: token.start()].strip(), formula[token.end() :].strip()
        if token[0] == "~" and left and left.count("(") == left.count(")") and right != ".":
            raise BiplotError(
                "The responses are the data themselves, so the formula has no left side. Write "
                f"formula={right!r}."
            )
        if token[0] == "Condition(":
            raise BiplotError("A formula takes no Condition(). Give those variables as given=.")
        if token[0] == ".":
            raise BiplotError('A formula takes no ".". For a whole table, leave the formula out.')
        if token.lastgroup is None:
            return token[0]
        name = clean_name(token[token.lastgroup].replace("``", "`"))
        return aliases.setdefault(name, f"_column_{len(aliases)}_")

    return _TOKEN.sub(replaced, formula), {alias: name for name, alias in aliases.items()}


def _terms(aliased: str, formula: str) -> list[Any]:
    import formulaic
    from formulaic.parser import DefaultFormulaParser

    with suppress(formulaic.errors.FormulaicError, SyntaxError, TypeError):
        count = _most_terms(DefaultFormulaParser().get_ast(aliased))
        job = f"The formula has up to {count:,} terms, so its model"
        check_square_matrix_size(count, job, "Use fewer interactions")
        if isinstance(parsed := formulaic.Formula(aliased), formulaic.SimpleFormula):
            return [term for term in parsed if term.degree]
    remedy = 'Write it as in "a + b + a:b", and put names with spaces or symbols between backticks.'
    if "|" in aliased:
        remedy = 'Instead of "|", give variables to adjust for as given=, and blocks as strata=.'
    raise BiplotError(f"The formula {formula!r} cannot be read. {remedy}")


def _most_terms(node: Any) -> int:
    """Bound the number of terms in a syntax tree, since expanding it could take hours."""
    if not hasattr(node, "args"):
        return 1
    counts = [_most_terms(part) for part in node.args]
    match node.operator.symbol:
        case "*":
            return prod(counts) + sum(counts)
        case ":":
            return prod(counts)
        case "**" | "^" if str(node.args[1]).isdigit():
            power = min(int(str(node.args[1])), 64)
            steps = power * counts[0] ** power  # formulaic forms the products in every order.
            what = "Expanding the power in the formula takes too many steps"
            check_limit("max_cells", steps, what, "Use a lower power")
            return sum(comb(counts[0], order + 1) for order in range(power))
    return sum(counts)
