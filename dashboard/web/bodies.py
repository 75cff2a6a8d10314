"""Reads the JSON body of one of the page's own requests."""

from typing import TypeVar

from flask import abort, request
from pydantic import BaseModel, ValidationError

from dashboard.messages import NOT_FROM_THE_PAGE

_Message = TypeVar("_Message", bound=BaseModel)


def body_as(model: type[_Message]) -> _Message:
    """Return the request's body as this message, or refuse the request with status 400."""
    try:
        return model.model_validate_json(request.get_data())
    except ValidationError:
        abort(400, NOT_FROM_THE_PAGE)
