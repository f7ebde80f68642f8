"""How figures and typeset tables look."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from riskprice.settings.base import Settings, listed

Formats = Annotated[tuple[Literal["pdf", "png", "svg"], ...], BeforeValidator(listed)]


class Crisis(Settings):
    """A span of years that figures shade."""

    label: str
    start: float
    end: float

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end <= self.start:
            raise ValueError(f"end ({self.end:g}) must come after start ({self.start:g})")
        return self


class Style(Settings):
    width: float = Field(default=6.3, ge=3, le=20)  # inches
    height: float = Field(default=3.5, ge=2, le=20)  # inches, for a figure of one panel
    font: str = "STIXGeneral"
    font_size: float = Field(default=10, ge=5, le=24)
    formats: Formats = Field(default=("pdf", "png"), min_length=1)
    dpi: int = Field(default=200, ge=50, le=1200)
    greyscale: bool = False
    crises: tuple[Crisis, ...] = ()
    sector_groups: tuple[tuple[str, ...], ...] = ()
    labels: dict[str, str] = Field(default_factory=dict)  # texts of figures, and their replacements
    decimal: Literal["point", "comma"] = "point"
    latex_prefix: str | None = None  # keeps this dataset's macros and labels apart from another's

    @field_validator("labels", mode="before")
    @classmethod
    def _empty_section(cls, given: object) -> object:
        return {} if given is None else given

    @field_validator("labels")
    @classmethod
    def _name_some_text(cls, labels: dict[str, str]) -> dict[str, str]:
        if not all(text.strip() for text in labels):
            raise ValueError("the text to be replaced cannot be empty")
        return labels

    @field_validator("latex_prefix")
    @classmethod
    def _can_start_a_command(cls, prefix: str | None) -> str | None:
        if prefix and not re.fullmatch("(?!end)[A-Za-z]+", prefix):
            raise ValueError(
                f"{prefix!r} cannot start the name of a LaTeX command. Use only the letters a to "
                "z, and do not begin with 'end'"
            )
        return prefix

    def files(self, name: str) -> dict[str, str]:
        """Name a figure's file in each format. The first is for LaTeX, which cannot read SVG."""
        files = {str(form): f"figures/{name}.{form}" for form in sorted(set(self.formats))}
        if "pdf" in files or "png" in files:
            return files
        return {"pdf": f"work/figures/{name}.pdf", **files}
