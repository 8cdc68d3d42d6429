from verify.codes.formats.board import Board, parse_board
from verify.codes.formats.labels import parse_labels
from verify.codes.formats.text import Text
from verify.codes.lift import Lift


def parse_files(files: list[tuple[str, bytes]], order: str, remarks: list[str]) -> Lift | Board:
    text = Text.decode(*files[0])
    return parse_board(text) if text.content.lstrip().startswith("{") else parse_labels(text)
