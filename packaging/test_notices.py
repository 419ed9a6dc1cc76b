"""Run with `python3 -m unittest` in this folder."""

import unittest

from notices import NOTICE_NAME, choose


class Licences(unittest.TestCase):
    def test_a_choice_takes_the_simplest(self) -> None:
        self.assertEqual(choose("Apache-2.0/MIT"), ["MIT"])
        self.assertEqual(choose("Apache-2.0 OR GPL-2.0-only"), ["Apache-2.0"])
        self.assertEqual(choose("Apache-2.0 WITH LLVM-exception OR Zlib"), ["Zlib"])

    def test_every_part_of_a_conjunction_is_kept(self) -> None:
        self.assertEqual(choose("(Apache-2.0 OR MIT) AND OFL-1.1 AND Zlib"), ["MIT", "OFL-1.1", "Zlib"])

    def test_copyleft_and_silence_are_refused(self) -> None:
        for expression in ["GPL-3.0-only", "MIT AND MPL-2.0", "(MIT OR Zlib) AND LGPL-2.1-only", ""]:
            self.assertIsNone(choose(expression), expression)

    def test_notices_are_told_from_code(self) -> None:
        names = ["LICENSE-MIT", "license.md", "NOTICE", "license.rs", "LICENSE-GPLv2", "README.md"]
        self.assertEqual(list(filter(NOTICE_NAME.match, names)), names[:3])
