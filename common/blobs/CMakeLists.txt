akin_module(blobs USES base codec model)
