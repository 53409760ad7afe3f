"""The paper's reductions. Each returns a `Reduction`, which also maps solutions both ways."""

from dpedmodel.reductions.dpe_to_dped import dpe_to_dped
from dpedmodel.reductions.interval_to_dpe import interval_to_dpe
from dpedmodel.reductions.lcd_to_dped import lcd_to_dped
from dpedmodel.reductions.mss_to_lcd import mss_to_lcd
from dpedmodel.reductions.paths_to_path import paths_to_path
from dpedmodel.reductions.reduction import Reduction

__all__ = ["Reduction", "dpe_to_dped", "interval_to_dpe", "lcd_to_dped", "mss_to_lcd", "paths_to_path"]
