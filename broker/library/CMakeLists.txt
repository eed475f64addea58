akin_module(library USES base codec geometry model access blobs filter protocol settings shape
                         core store)
