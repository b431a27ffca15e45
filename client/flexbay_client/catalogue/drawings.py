"""Messages about a CAD drawing."""

from flexbay_client.catalogue.remedies import WRITE_A_MAP
from flexbay_client.catalogue.template import Template

# The file.

DRAWING_IN_FOLDER = Template(
    "drawing-in-folder",
    "This drawing is not read, because it only lies in the folder. Name it in the command too.",
)
SECOND_DRAWING = Template("second-drawing", "This is a second drawing. Give only one.")
DRAWING_WITHOUT_TABLES = Template(
    "drawing-without-tables",
    "A drawing gives only the hall. Give the tables of departments and flows beside it.",
)
DRAWING_IS_DWG = Template(
    "drawing-is-dwg",
    "This is a DWG file, which flexbay cannot read. In your CAD program, choose Save As or type DXFOUT, and"
    " pick DXF of any version. The free ODA File Converter does this too.",
)
DRAWING_NOT_DXF = Template("drawing-not-dxf", "This is not a DXF file.")
DRAWING_CUT_SHORT = Template(
    "drawing-cut-short",
    "The file is cut short: it lacks the EOF that ends a DXF file. Export or copy it again.",
)
DRAWING_UNREADABLE = Template(
    "drawing-unreadable", "The file cannot be read as DXF ({reason}). Export it again."
)
DRAWING_TOO_LARGE = Template(
    "drawing-too-large",
    "The drawing is larger than the limit of {limit} MiB. Export only the layers of the hall, and purge"
    " unused blocks.",
)
TOO_MANY_ENTITIES = Template(
    "too-many-entities",
    "With its blocks unfolded, the drawing has more than {limit:,} entities. Export only the layers of the"
    " hall, and purge unused blocks.",
)
TOO_MANY_SHAPES = Template(
    "too-many-shapes",
    "The layers to be read hold more than {shapes:,} shapes or {points:,} points. Name fewer layers in a"
    " map, or draw only outlines on them.",
)
BLOCKS_TOO_DEEP = Template(
    "blocks-too-deep",
    "The block {block!r} contains itself, or lies more than {limit} blocks deep. Explode the blocks.",
)
ENTITIES_UNREADABLE = Template("entities-unreadable", "flexbay leaves out what it cannot read: {entities}.")
DRAWING_REPLACES_TABLE = Template("drawing-replaces-table", "The drawing replaces the {table} of the tables.")

# Layers and units.

LAYERS_NOT_READ = Template(
    "layers-not-read",
    "These layers are not read, because their names do not say what they hold: {layers}.",
    WRITE_A_MAP,
)
LAYERS_HIDDEN = Template(
    "layers-hidden",
    "These layers are frozen or switched off, so what they hide is left out: {layers}. To read one, switch it"
    " on, or name it in a map.",
    WRITE_A_MAP,
)
BLOCK_CLIPPED = Template("block-clipped", "This block is clipped, so only the part that is shown is read.")
MAPPED_LAYER_MISSING = Template(
    "mapped-layer-missing",
    "The map names the layer {layer!r} for the {role}, but the drawing has only {layers}.",
)
DRAWING_EMPTY = Template(
    "drawing-empty", "The map names the layer {layer!r}, but the model space of the drawing is empty."
)
UNIT_GUESSED = Template(
    "unit-guessed",
    "A unit is not stated. By the areas, the drawing is taken to be in {drawing}, and the tables in"
    " {tables}.",
    WRITE_A_MAP,
)
UNIT_CONTRADICTED = Template(
    "unit-contradicted",
    "The drawing states the unit {stated}, but the tables' areas fit it only in {fitting}. Set `unit` under"
    " [drawing] in a map.",
    WRITE_A_MAP,
)
UNIT_DOUBTFUL = Template(
    "unit-doubtful",
    "The drawing states the unit {stated}, in which the departments fill only {fill:.1%} of the hall. If it"
    " is drawn in {fitting}, set `unit` under [drawing] in a map.",
    WRITE_A_MAP,
)
UNIT_TOO_SMALL = Template(
    "unit-too-small",
    "The drawing states the unit {stated}, in which the hall is far too small for the departments. Set `unit`"
    " under [drawing] in a map.",
    WRITE_A_MAP,
)
UNIT_UNKNOWN = Template(
    "unit-unknown",
    "The drawing states no unit, and the tables' areas fit none. Set `unit` under [drawing] in a map.",
    WRITE_A_MAP,
)

# The hall.

HALL_LAYER_MISSING = Template(
    "hall-layer-missing",
    "No layer holds the outline of the hall. Draw it as a closed polyline on a layer such as FLOOR, HALL or"
    " WALLS, or name its layer in a map.",
    WRITE_A_MAP,
)
HALL_NOT_CLOSED = Template(
    "hall-not-closed",
    "There is no closed outline of the hall on {layers}. Draw it as a closed polyline, or name another"
    " layer in a map.",
    WRITE_A_MAP,
)
HALL_LINES_BEYOND = Template(
    "hall-lines-beyond",
    "This is the largest closed outline on the floor's layer, but open lines reach far beyond it. Draw the"
    " hall as one closed polyline, on a layer of its own if necessary.",
    WRITE_A_MAP,
)
HALL_IS_WALLS = Template(
    "hall-is-walls",
    "This is the largest closed outline on the floor's layer, but it goes around the walls, and not around"
    " the floor within them. Draw the hall as one closed polyline, on a layer of its own if necessary.",
    WRITE_A_MAP,
)
HALL_ROOMS_BESIDE = Template(
    "hall-rooms-beside",
    "This is the largest closed outline on the floor's layer, but other rooms lie beside it, such as handle"
    " {handle}. Draw the hall as one closed polyline, on a layer of its own if necessary.",
    WRITE_A_MAP,
)
HALL_FROM_WALLS = Template(
    "hall-from-walls",
    "No closed outline on {layers} is the hall's. So the hall is the floor within these walls, and their gaps"
    " are taken for gates.",
)
HALL_TOO_COMPLEX = Template("hall-too-complex", "The outline of the hall has too many corners. Simplify it.")
HALL_SLANTED = Template(
    "hall-slanted",
    "The hall is slanted or curved. So the floor is its bounding box, and what lies outside the hall is"
    " blocked in steps.",
)

# Obstacles, aisles and docks.

SHAPE_ON_FLOOR_LAYER = Template(
    "shape-on-floor-layer",
    "This is on the floor's layer, but it is not the hall's outline, so it is left out. If it is in the"
    " way, put it on a layer of obstacles.",
)
SHAPE_WITHIN_WALLS = Template(
    "shape-within-walls",
    "This is on the floor's layer and stands within the hall, so it is taken for an obstacle, such as a"
    " pillar.",
)
SHAPE_NOT_CLOSED = Template("shape-not-closed", "This is not a closed outline, so it is left out.")
SHAPE_SLANTED = Template("shape-slanted", "This is slanted or curved, so its bounding box is used.")
SHAPE_OUTSIDE_HALL = Template("shape-outside-hall", "This lies outside the hall, so it is left out.")
DOCK_WITHOUT_NAME = Template(
    "dock-without-name", "This is on a layer of docks, but it has no name nearby, so it is left out."
)
DOCK_FAR_OUTSIDE = Template(
    "dock-far-outside", "The dock {name!r} lies far outside the hall. It is put on the nearest wall."
)

# Departments.

LABEL_UNKNOWN = Template(
    "label-unknown",
    "There is no department named {label!r}. Did you mean {name!r}? Correct the label, or say what it"
    " stands for under [drawing.names] in a map.",
    WRITE_A_MAP,
)
LABEL_BESIDE_OUTLINE = Template(
    "label-beside-outline", "These labels stand within no outline, so each names the one beside it: {labels}."
)
LABEL_BETWEEN_OUTLINES = Template(
    "label-between-outlines",
    "It is not clear to which outline these labels belong: {labels}. Move each of them into its outline.",
)
LABEL_CHANGED = Template(
    "label-changed",
    "flexbay has written this as {written!r}, but its label now says {name!r}. The label counts.",
)
MAPPED_DEPARTMENT_UNKNOWN = Template(
    "mapped-department-unknown",
    "The map takes {label!r} for {name!r}, but there is no such department. {suggestion}",
)
OUTLINE_WITH_SEVERAL_NAMES = Template(
    "outline-with-several-names", "This outline holds the names {names}. Move all labels but one out of it."
)
OUTLINE_KEPT_AS_OBSTACLE = Template(
    "outline-kept-as-obstacle",
    "These outlines name no department of the tables, so they are kept as obstacles: {outlines}.",
)
DEPARTMENT_NOT_RECTANGLE = Template(
    "department-not-rectangle", "{name!r} is not an upright rectangle, so its bounding box is used."
)
DEPARTMENT_DRAWN_SMALL = Template(
    "department-drawn-small",
    "These departments are drawn with less area than the tables give, so they must move: {names}.",
)
DEPARTMENT_NOT_DRAWN = Template(
    "department-not-drawn",
    "These departments are not in the drawing, so they count as new, and are placed at no cost: {names}.",
)
