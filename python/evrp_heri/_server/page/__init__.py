"""The dispatcher's page, and the routes that it alone needs."""

from evrp_heri._server.page import assets, plans, uploads

ENDPOINTS = [*assets.ENDPOINTS, *uploads.ENDPOINTS, *plans.ENDPOINTS]
