// What the page does. Importing a module starts nothing, so the listeners of an event run in the
// order of the calls below.

import { enableUploads } from "./catalogue/catalogue.js";
import { enablePickers } from "./catalogue/pickers.js";
import { followRankedStart } from "./catalogue/ranked-start.js";
import { fitChartsToWidth } from "./charts/charts.js";
import { enableTouch } from "./charts/touch.js";
import { vetClicks } from "./controls/actions.js";
import { enableChartClicks } from "./controls/chart-clicks.js";
import { enableCopyLink } from "./controls/copy-link.js";
import { enableFiles } from "./controls/files.js";
import { enableFrame } from "./controls/frame.js";
import { enableJobBars } from "./controls/job-bars.js";
import { enableOwnMission } from "./controls/own-mission.js";
import { keepRecent } from "./controls/recent.js";
import { enableSlider } from "./controls/slider.js";
import { labelMessages } from "./core/labels.js";
import { watchPresses } from "./core/pointer.js";
import { finishCells } from "./results/cells.js";
import { followDeferredJob } from "./results/deferred.js";
import { keepResults } from "./results/kept-results.js";
import { askAboutChanges, pageShown } from "./results/session.js";
import { enableEditButtons } from "./scenario/edit-buttons.js";
import { enableFieldSearch } from "./scenario/field-search.js";
import { enableForm } from "./scenario/form.js";
import { enablePanels } from "./scenario/panels.js";
import { enablePresets } from "./scenario/presets.js";
import { enableUndo } from "./scenario/undo.js";
import { followHistory } from "./scenario/url.js";
import { jobEnded, jobProgressed } from "./server/jobs.js";

labelMessages();
watchPresses();
followHistory();
vetClicks();

enableEditButtons();
enablePanels();
enableForm();
enableUndo();
enableFieldSearch();
enablePresets();

fitChartsToWidth();
enableChartClicks();
enableTouch();

askAboutChanges();
finishCells();
enableJobBars();
followDeferredJob();
keepResults();

enableFiles();
enableCopyLink();
enableFrame();
enableOwnMission();
keepRecent();
enableSlider();

followRankedStart();
enableUploads();
enablePickers();

// Dash starts last, so that these functions exist by the time it calls them.
dash_clientside.retrolink = { pageShown, jobProgressed, jobEnded };
new DashRenderer();
