akin_unit_tests(USES library store core settings protocol blobs model codec)
