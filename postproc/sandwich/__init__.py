"""The semi-analytical sandwich model: two shear-deformable adherends on a layer of springs."""
