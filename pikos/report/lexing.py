"""Enough of the lexical grammar of C and C++ to tell comments from literals, in linear time."""

from typing import Final

# A number is a token because of its digit separators, and a word because it may end in `R`.
# This is left for `re` to compile on first use, which most runs never reach.
TOKEN: Final = r"""(?sx)
    (?P<comment> // (?:\\[ \t]*+\n|[^\n])*+ | /\* .*? (?:\*/|\Z) )
  | (?P<literal> (?:u8|[uUL])?
        (?: R" (?P<delimiter>[^\s()\\]{0,16}) \( .*? (?:\)(?P=delimiter)"|\Z)
          | " (?:\\.|[^"\\\n])*+ "?
          | ' (?:\\.|[^'\\\n])*+ '? ) )
  | (?P<number> \d (?:'?\w|\.)*+ )
  | (?P<directive> \#[ \t]*+ (?:include[ \t]*+<[^<>\n]*+>|[a-z]+\b(?!["'])) )
  | (?P<word> \w+ )
"""
