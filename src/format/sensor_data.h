/* Camera raw that is laid out as a TIFF file, where a preview often comes first. */
#ifndef DEBLUR_FORMAT_SENSOR_DATA_H
#define DEBLUR_FORMAT_SENSOR_DATA_H

#include "format/tags.h"

/* The directory that holds the sensor's data, or 0. */
uint64_t find_sensor_directory(const Tags *tags);

bool tiff_is_camera_raw(const unsigned char *bytes, size_t size);

#endif
