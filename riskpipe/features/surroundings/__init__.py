"""What the user's map layers say of each cable: soil, groundwater, trees and the like."""
