"""Imports restorex with a switch on each rule of its automatic repairs.

A rule is a statement that narrows or widens a mask, or a condition that holds a tuned number or is
part of a proof. Import this module before restorex.
"""

import ast
import builtins
import re
import sys
from importlib import import_module
from importlib.machinery import PathFinder, SourceFileLoader
from typing import Any

PACKAGES = ("restorex._repair.", "restorex._restore.", "restorex._noise_estimation.")
# These check arguments and write sentences, and decide nothing about an image.
SKIPPED = {"api", "automatic", "call", "denoise", "diagnosis", "findings", "lazy", "profile"}
SKIPPED |= {"removal", "steps"}
# A named constant, or a number other than 0, 1 and 2.
TUNED = re.compile(r"\b_?[A-Z][A-Z_]{2,}\b|\d\.\d|\d\d|(?<!\w)[3-9]")
PROOFS = ("proof", "evenness", "mosaic", "selection")

rules: list[str] = []
# The numbers of the rules that have made a difference, and of those that are switched off.
fired: set[int] = set()
off: set[int] = set()


def _rule(number: int, value: Any, neutral: bool) -> Any:
    if bool(value) == neutral:
        return value
    fired.add(number)
    return neutral if number in off else value


class _Switcher(ast.NodeTransformer):
    def __init__(self, module: str) -> None:
        self.module = module

    def _switched(self, text: str, value: ast.expr, line: int, neutral: bool) -> ast.expr:
        rules.append(f"{self.module}:{line}: {text}")
        arguments = [ast.Constant(len(rules) - 1), value, ast.Constant(neutral)]
        return ast.Call(ast.Name("_rule", ast.Load()), arguments, [])

    def _clause(self, node: ast.expr, neutral: bool) -> ast.expr:
        if isinstance(node, ast.BoolOp):
            return self.visit(node)
        text = ast.unparse(node)
        is_rule = TUNED.search(text) or self.module.endswith(PROOFS)
        return self._switched(text, node, node.lineno, neutral) if is_rule else node

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        node.values = [self._clause(part, isinstance(node.op, ast.And)) for part in node.values]
        return node

    def visit_If(self, node: ast.If | ast.IfExp) -> ast.AST:
        test, node.test = node.test, ast.Constant(None)
        self.generic_visit(node)
        node.test = self._clause(test, False)
        return node

    visit_IfExp = visit_If

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        if not isinstance(node.op, ast.BitAnd | ast.BitOr):
            return node
        test = self._switched(ast.unparse(node), ast.Constant(True), node.lineno, False)
        return ast.If(test, [node], [])


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> Any:
        tree = ast.parse(self.get_data(self.path))
        tree = _Switcher(fullname.removeprefix("restorex.")).visit(tree)
        return compile(ast.fix_missing_locations(tree), self.path, "exec")


class _Finder(PathFinder):
    @classmethod
    def find_spec(cls, fullname: str, path: Any = None, target: Any = None) -> Any:
        if not fullname.startswith(PACKAGES) or fullname.rpartition(".")[2] in SKIPPED:
            return None
        if spec := super().find_spec(fullname, path, target):
            spec.loader = _Loader(fullname, spec.origin)
        return spec


builtins._rule = _rule
sys.meta_path.insert(0, _Finder)
# The rules are numbered as they load, so none may wait for its first use.
import_module("restorex._common.declarations").public_functions()
