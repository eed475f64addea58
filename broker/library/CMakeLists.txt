akin_module(library USES base codec geometry model access blobs filter protocol settings shape
                         kinship core store
            PACKAGES libsodium FOLDERS duplicates families)
