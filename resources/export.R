# Writes the tables that make_example.py reads into the folder given as the argument.
library(sp)
folder <- commandArgs(trailingOnly = TRUE)[1]

data("COmonthlyMet", package = "fields")
rows <- expand.grid(year = CO.years, month = 1:12, at = seq_along(CO.id))
weather <- data.frame(
  time = sprintf("%d-%02d-01", rows$year, rows$month),
  station = CO.id[rows$at], name = trimws(CO.names[rows$at]),
  lat = CO.loc$lat[rows$at], lon = CO.loc$lon[rows$at], elevation = CO.elev[rows$at],
  pr = c(CO.ppt), tmin = c(CO.tmin), tmax = c(CO.tmax)
)
write.csv(weather[rows$year >= 1956, ], file.path(folder, "weather.csv"), row.names = FALSE)

shapes <- c(rnaturalearthdata::countries50@polygons, rnaturalearthdata::states50@polygons)
rings <- lapply(unlist(lapply(shapes, slot, "Polygons")), slot, "coords")
points <- do.call(rbind, rings)
outlines <- data.frame(ring = rep(seq_along(rings), sapply(rings, nrow)), lon = points[, 1], lat = points[, 2])
write.csv(outlines, file.path(folder, "outlines.csv"), row.names = FALSE)
