"""How far it is from one place to another. Each metric is stated here, once in each form that is needed.

| form                  | rectilinear              | along aisles                     |
| --------------------- | ------------------------ | -------------------------------- |
| one pair, in a kernel | `rectilinear`            | `aisles_kernel`                  |
| lanes, in a kernel    | `rectilinear`            | none: each pair has its own way  |
| NumPy arrays          | `rectilinear`            | `network`                        |
| terms of an LP        | `rectilinear_lp`         | `aisles_lp`                      |

Flows use the instance's metric, which `travel` chooses. Moves and rated pairs are always rectilinear.
"""
