"""A view's drawing as the page receives it, whether an edit or a job drew it."""

import logging
from dataclasses import replace

from dashboard.components.view import Context, Proposal, View
from dashboard.messages import Content, FigureContent, HtmlContent, MessageContent, SceneContent
from engine import ScenarioError

_log = logging.getLogger(__name__)


def drawn(view: View, context: Context) -> Content:
    """Return a view's content: its key, with its figure, its scene, its HTML or a message."""
    content, key = view.draw(context), view.key(context.scenario)
    if isinstance(content, Proposal):
        return HtmlContent(key=key, html=content.html, applied_key=view.key(content.applied))
    if isinstance(content, str):
        return HtmlContent(key=key, html=content)
    if "message" in content:
        return MessageContent(key=key, message=content["message"], refused=False)
    if "scene" in content:
        return SceneContent(key=key, scene=content["scene"])
    return FigureContent(key=key, data=content["data"], layout=content["layout"])


def drawn_meanwhile(view: View, context: Context) -> Content | None:
    """Return what a view shows until its full content is ready, or None if it has nothing."""
    if view.meanwhile is None:
        return None
    content = drawn_or_why_not(replace(view, draw=view.meanwhile), context)
    if "message" in content or content.get("html") == "":
        return None
    content["deferred"] = True
    return content


def previewed(view: View, context: Context) -> Content:
    """Return a view's preview. It has no key, so the whole view is drawn when next asked for."""
    content = drawn_or_why_not(replace(view, draw=view.preview or view.draw), context)
    content["key"] = ""
    return content


def drawn_or_why_not(view: View, context: Context) -> Content:
    """Return a view's content, or a message if it fails, so that the other views still draw."""
    try:
        return drawn(view, context)
    except ScenarioError as error:
        message = str(error)
    except Exception:
        _log.exception("The view %s failed", view.id)
        message = "This view failed with an internal error, which the server has logged."
    return MessageContent(key=view.key(context.scenario), message=message, refused=True)
