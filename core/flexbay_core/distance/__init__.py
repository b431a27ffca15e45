"""How far it is from one place to another. Each metric is stated here, once in each form that is needed.

| form                  | rectilinear      | along aisles                    | from door to door |
| --------------------- | ---------------- | ------------------------------- | ----------------- |
| one pair, in a kernel | `rectilinear`    | `aisles_kernel`                 | `doors_kernel`    |
| lanes, in a kernel    | `rectilinear`    | none: each pair has its own way | none              |
| NumPy arrays          | `rectilinear`    | `network`                       | `doors`           |
| terms of an LP        | `rectilinear_lp` | `aisles_lp`                     | `doors_lp`        |

Flows use the instance's metric, which `travel` chooses. Moves and rated pairs are always rectilinear.
"""
